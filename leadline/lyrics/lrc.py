"""Reads LRC: lyrics with a time for each line, and perhaps for each word."""

import re
from collections.abc import Iterator

from leadline.lyrics.markings import is_credit, read_heading, without_repeat
from leadline.lyrics.records import Line
from leadline.lyrics.words import split_line

_TIME = r"(\d{1,4}):(\d{1,2})(?:[.:,](\d{1,3}))?"
_LINE_TIME = re.compile(rf"\[{_TIME}\]\s*")
_WORD_TIME = re.compile(rf"[<\[]{_TIME}[>\]]")
_OFFSET = re.compile(r"(?i)\[offset: *([+-]?\d{1,7}) *\]")
TAG = re.compile(r"(?im)^\[(?:ti|ar|al|au|by|lr|re|ve|la|id|tool|length|offset|encoding|#):.*\]$")


def is_lrc(rows: list[str]) -> bool:
    return any(_LINE_TIME.match(row) for row in rows)


def read_lrc(rows: list[str]) -> Iterator[Line]:
    """In time order. Of two lines with one time, the second is taken for a translation, and dropped."""
    # A positive offset brings the words earlier.
    offset_seconds = next((int(found[1]) / 1000 for row in rows if (found := _OFFSET.match(row))), 0.0)
    last: Line | None = None
    stanza, section = 0, None
    for seconds, first_seconds, text in sorted(_timed_rows(rows), key=lambda row: row[0]):
        bare = _WORD_TIME.sub("", text).strip()
        if heading := read_heading(bare, opens_stanza=False):
            stanza, section = stanza + 1, heading.name
            text = bare = heading.rest
        bare, count = without_repeat(bare)
        words = split_line(bare)
        start_seconds = None if first_seconds is None else max(seconds - offset_seconds, 0.0)
        is_translation = bool(start_seconds and last and last.start_seconds == start_seconds)
        if words and not is_credit(bare) and not is_translation:
            word_seconds = _word_seconds(text, words, seconds - (first_seconds or 0) - offset_seconds)
            may_be_title = not last and " - " in bare
            last = Line(words, stanza, section, start_seconds, word_seconds, may_be_title)
            yield from [last, *[Line(words, stanza, section)] * (count - 1)]


def _timed_rows(rows: list[str]) -> list[tuple[float, float | None, str]]:
    """Each row at each of its times, with the first of them. A row with none goes with the next."""
    timed: list[tuple[float, float | None, str]] = []
    waiting: list[str] = []
    for row in filter(None, rows):
        times = []
        while found := _LINE_TIME.match(row):
            times.append(_seconds(found))
            row = row[found.end() :]
        if not times and not TAG.match(row):
            waiting.append(row)
        for seconds in times:
            timed += [*((seconds, None, text) for text in waiting), (seconds, times[0], row)]
        waiting = [] if times else waiting
    last_seconds = max(seconds for seconds, _, _ in timed)
    return timed + [(last_seconds, None, text) for text in waiting]


def _word_seconds(text: str, words: tuple[str, ...], shift_seconds: float) -> tuple[float | None, ...]:
    """The times that stand right before words, found by how many characters lie before each."""
    marks = {}
    characters = end = 0
    for found in _WORD_TIME.finditer(text):
        characters += len("".join(text[end : found.start()].split()))
        marks[characters], end = max(_seconds(found) + shift_seconds, 0.0), found.end()
    times, characters = [], 0
    for word in words:
        times.append(marks.get(characters))
        characters += len("".join(word.split()))
    return tuple(times) if marks else ()


def _seconds(time: re.Match[str]) -> float:
    return 60 * int(time[1]) + float(f"{time[2]}.{time[3] or 0}")
