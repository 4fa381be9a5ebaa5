"""Reads lyrics as people paste them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from leadline.lyrics.markings import Heading, chord_count, is_credit, read_heading, without_repeat
from leadline.lyrics.records import Line
from leadline.lyrics.words import split_line
from leadline.music.analysis import SectionName

_UNSUNG = (SectionName.INSTRUMENTAL, SectionName.INTRO, SectionName.OUTRO, None)


@dataclass
class _Stanza:
    heading: Heading | None = None
    count: int = 1
    lines: list[tuple[str, ...]] = field(default_factory=list)


def read_plain(rows: list[str]) -> Iterator[Line]:
    stanzas = _with_recalls(_stanzas(_single_spaced(_without_chord_rows(rows))))
    named = {stanza.heading.name for stanza in stanzas if stanza.heading}
    # Where only the choruses are marked, the rest are the verses.
    unheaded = SectionName.VERSE if SectionName.CHORUS in named and SectionName.VERSE not in named else None
    sung = [stanza for stanza in stanzas for _ in range(stanza.count) if stanza.lines]
    for index, stanza in enumerate(sung):
        may_be_title = not index and len(sung) > 1 and not stanza.heading and _may_be_title(stanza, sung[1])
        section = stanza.heading.name if stanza.heading else unheaded
        yield from (Line(words, index, section, may_be_title=may_be_title) for words in stanza.lines)


def _may_be_title(stanza: _Stanza, following: _Stanza) -> bool:
    """A lone line, or one with its author under it."""
    has_author = following.heading is not None or stanza.lines[-1][0].lower().strip("(") == "by"
    return len(stanza.lines) <= 1 + has_author


def _without_chord_rows(rows: list[str]) -> list[str]:
    """A lone `A` or `Am` is a chord only in a text that has rows of several."""
    has_chords = any(chord_count(row) > 1 and len(set(row.split())) > 1 for row in rows)
    return [
        row
        for row in rows
        if not is_credit(row) or read_heading(row, False)
        if not (has_chords and chord_count(row))
    ]


def _single_spaced(rows: list[str]) -> list[str]:
    """Some pages put a blank line after every line, and two or more between stanzas."""
    text = "\n".join(rows).strip()
    is_double_spaced = text.count("\n\n") > 3 and not re.search(r"[^\n]\n[^\n]", text)
    return (text.replace("\n\n", "\n") if is_double_spaced else text).split("\n")


def _stanzas(rows: list[str]) -> list[_Stanza]:
    stanzas = [_Stanza()]
    headed: set[SectionName | None] = set()
    for row in rows:
        if heading := read_heading(row, opens_stanza=not stanzas[-1].lines):
            stanzas.append(_Stanza(heading, heading.times))
            # "(Chorus)" after a "Chorus:" recalls it, whatever follows.
            if heading.is_aside and heading.name in headed:
                stanzas.append(_Stanza())
            elif not heading.is_aside:
                headed.add(heading.name)
            row = heading.rest
        elif not row:
            stanzas.append(_Stanza())
        text, count = without_repeat(row)
        if words := split_line(text):
            stanzas[-1].lines += [words] * count
        elif count > 1:
            next((one for one in reversed(stanzas) if one.lines or one.heading), stanzas[-1]).count = count
    return [stanza for stanza in stanzas if stanza.lines or stanza.heading]


def _with_recalls(stanzas: list[_Stanza]) -> list[_Stanza]:
    """A heading with no words recalls an earlier stanza, or else belongs to the stanza below it."""
    # Where even the verses' headings stand apart, words below a heading are always its own.
    stand_apart = {
        bool(one.lines) for one in stanzas if one.heading and one.heading.name == SectionName.VERSE
    } == {False}
    for index, stanza in enumerate(stanzas):
        if stanza.lines or not (heading := stanza.heading):
            continue
        below = next((one for one in stanzas[index + 1 : index + 2] if not one.heading), None)
        earlier = [
            one for one in stanzas[:index] if one.heading and one.heading.name == heading.name and one.lines
        ]
        same = [one for one in earlier if one.heading and one.heading.number == heading.number]
        recalled = [] if heading.name in _UNSUNG else same or earlier * (heading.name != SectionName.VERSE)
        if recalled and not (below and stand_apart):
            stanza.lines = recalled[-1].lines
        elif below and (heading.name not in _UNSUNG or heading.name == SectionName.OUTRO):
            below.heading, below.count = heading, below.count * stanza.count
    return stanzas
