"""Corrects one word of the lyrics: its text, its syllables or its start."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from leadline.editing.corrections import WordCorrection
from leadline.editing.places import Ruler
from leadline.lyrics.syllables import split_word
from leadline.lyrics.words import split_line
from leadline.music.analysis import Analysis, Syllable, Word
from leadline.system.files import one_line

# Another decoding may place the same word this much earlier or later.
_REACH_SECONDS = 1.5
_SHORTEST_SECONDS = 0.05


def correct_word(analysis: Analysis, correction: WordCorrection) -> Analysis:
    """Spaces in the text make several words of it, and hyphens part its syllables."""
    index = find_word(analysis.words, correction.old_text, correction.seconds)
    if index is None:
        return analysis
    ruler = Ruler(analysis)
    before, word, after = list(analysis.words[:index]), analysis.words[index], analysis.words[index + 1 :]
    start, end = word.start_seconds, word.end_seconds
    if correction.start_seconds is not None:
        earliest = before[-1].start_seconds + _SHORTEST_SECONDS if before else 0.0
        latest = after[0].start_seconds if after else analysis.duration_seconds
        if earliest <= latest - _SHORTEST_SECONDS:
            start = ruler.within(min(max(correction.start_seconds, earliest), latest - _SHORTEST_SECONDS))
            end = ruler.within(min(max(end, start + word.end_seconds - word.start_seconds), latest))
        if before and before[-1].end_seconds > start:
            before[-1:] = _sung(
                analysis, before[-1], [_syllables_of(before[-1])], before[-1].start_seconds, start
            )
    if correction.text == word.text:
        texts = [_syllables_of(word)]
    else:
        texts = [
            (text, [syllable.text for syllable in split_word(text, analysis.language or "en")])
            for text in split_line(one_line(correction.text))
        ]
    mended = _sung(analysis, replace(word, confidence=1.0), texts, start, end)
    return replace(analysis, words=(*before, *mended, *after))


def find_word(words: Sequence[Word], text: str, seconds: float) -> int | None:
    """The index of the nearest word with that text, if it is near enough to be the same."""
    near = [
        (distance, index)
        for index, word in enumerate(words)
        if word.text == text and (distance := abs(word.start_seconds - seconds)) <= _REACH_SECONDS
    ]
    return min(near)[1] if near else None


def _syllables_of(word: Word) -> tuple[str, list[str]]:
    return word.text, [syllable.text for syllable in word.syllables] or [word.text]


def _sung(
    analysis: Analysis, model: Word, texts: list[tuple[str, list[str]]], start: float, end: float
) -> list[Word]:
    """The words over that span: a syllable to a note where there are enough notes, else evenly."""
    count = sum(len(syllables) for _, syllables in texts)
    own = [one.start_seconds for one in model.syllables[1:] if start < one.start_seconds < end]
    notes = [
        one.start_seconds for one in analysis.melody if start + _SHORTEST_SECONDS < one.start_seconds < end
    ]
    even = [round(start + (end - start) * step / count, 4) for step in range(1, count)]
    inner = own if len(own) == count - 1 else notes[: count - 1] if len(notes) >= count - 1 else even
    spans = pairwise([start, *inner, end])
    ruler, words = Ruler(analysis), []
    for text, parts in texts:
        syllables = tuple(Syllable(part, *next(spans)) for part in parts)
        word = replace(model, text=text, syllables=syllables)
        words.append(ruler.spanning(word, syllables[0].start_seconds, syllables[-1].end_seconds))
    return words
