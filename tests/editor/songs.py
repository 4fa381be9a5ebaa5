"""A known song with a form and words, for corrections to work on."""

from dataclasses import replace

from leadline.music.analysis import Section, SectionName, Syllable, Word
from tests.page.known import known_analysis
from tests.synth import Song

TUNE = ((0, 1, 72), (1, 1, 74), (2, 2, 76), (4, 2, 77), (6, 2, 74))
# Two bars a section, at 120 from 0.5 s. The last chorus is a tone higher.
CHORDS = ("C", "G", "Am", "F", "C", "G", "D", "A")
FORM = (("A", "chorus", 0), ("B", "verse", None), ("A", "chorus", 0), ("A", "chorus", 2))
LINE = ("hold", "the", "lantern", "high")


def song_with_form():
    melody = [
        (8 * index + start, length, 69 if shift is None else pitch + shift)
        for index, (_, _, shift) in enumerate(FORM)
        for start, length, pitch in TUNE
    ]
    analysis = known_analysis(Song(chords=CHORDS, melody=tuple(melody)))

    def span(start, end):
        return 0.5 + start / 2, 0.5 + end / 2, float(start), float(end)

    sections = [
        Section(*span(8 * index, 8 * index + 8), letter, SectionName(name))
        for index, (letter, name, _) in enumerate(FORM)
    ]
    words = [
        Word(*edges, text, line, syllables=(Syllable(text, *edges[:2]),))
        for line, first in enumerate((0, 16, 24), 1)
        for text, (start, end) in zip(LINE, ((0, 1), (1, 2), (2, 6), (6, 8)), strict=True)
        for edges in [span(first + start, first + end)]
    ]
    return replace(analysis, sections=tuple(sections), words=tuple(words), language="en")
