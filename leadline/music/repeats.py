"""Which places correspond across the repeats of a section."""

import math
from bisect import bisect_right
from collections import Counter
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from leadline.music.analysis import Analysis, Note, Section
from leadline.music.theory import pitch_class_of

# A pickup starts at most this long before its section, and a rest this long ends the phrase before it.
LONGEST_PICKUP_BEATS = 4.0
BREATH_BEATS = 0.45
# A repeat is in another key only if that explains this many times as many of its chords.
TRANSPOSED_MARGIN = 1.5


class Counterpart(NamedTuple):
    """The same place in another repeat, which is played `semitones` higher (from -5 to 6)."""

    beats: float
    semitones: int
    section: Section


class Repeats:
    """Sections of one letter correspond from their starts, for as long as both last."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._sections = analysis.sections
        self._roots = cache(self._roots_of)

    def section_at(self, beats: float) -> Section | None:
        index = bisect_right(self._sections, beats, key=lambda section: section.start_beats) - 1
        return self._sections[index] if index >= 0 and beats < self._sections[index].end_beats else None

    def of_place(self, beats: float) -> list[Counterpart]:
        """The place's counterparts in the other repeats, as for a chord or a barline."""
        section = self.section_at(beats)
        return self._counterparts(section, beats) if section else []

    def of_note(self, note: Note) -> list[Counterpart]:
        """Where the note would start in the other repeats. A pickup goes with the section it leads into."""
        index = bisect_right(self._sections, note.start_beats, key=lambda section: section.start_beats)
        if index < len(self._sections) and note.start_beats >= self.pickup_beats(self._sections[index]):
            return self._counterparts(self._sections[index], note.start_beats)
        return self.of_place(note.start_beats)

    def pickup_beats(self, section: Section) -> float:
        """Where the section's melody starts: after the longest breath in the bar before, if it runs on."""
        melody, start = self._analysis.melody, section.start_beats
        first, after = (
            bisect_right(melody, beats, key=lambda note: note.start_beats)
            for beats in (start - LONGEST_PICKUP_BEATS, start)
        )
        if first == after:
            return start
        following = melody[after].start_beats if after < len(melody) else math.inf
        breaths = [(min(following, start + 1) - melody[after - 1].end_beats, start), (BREATH_BEATS, start)]
        for index in range(first, after):
            earlier_end = melody[index - 1].end_beats if index else -math.inf
            breaths.append((melody[index].start_beats - earlier_end, melody[index].start_beats))
        return max(breaths)[1]

    def semitones_between(self, section: Section, other: Section) -> int:
        """How much higher the other is played, by the roots of their chords on every other beat."""
        if section is other:
            return 0
        pairs = zip(self._roots(section), self._roots(other), strict=False)
        intervals = Counter((later - root + 5) % 12 - 5 for root, later in pairs if min(root, later) >= 0)
        semitones = max(intervals, key=intervals.__getitem__, default=0)
        is_clear = intervals[semitones] > max(TRANSPOSED_MARGIN * intervals[0], intervals.total() / 2)
        return semitones if is_clear else 0

    def _counterparts(self, section: Section, beats: float) -> list[Counterpart]:
        offset = beats - section.start_beats
        return [
            Counterpart(other.start_beats + offset, self.semitones_between(section, other), other)
            for other in self._sections
            if other is not section and other.letter == section.letter and offset < _length(other)
        ]

    def _roots_of(self, section: Section) -> list[int]:
        """Pitch classes on every other beat; -1 where there is no chord."""
        roots, chords = [], self._analysis.chords
        for beat in range(0, math.ceil(_length(section)), 2):
            beats = section.start_beats + beat
            index = bisect_right(chords, beats, key=attrgetter("start_beats")) - 1
            is_sounding = index >= 0 and beats < chords[index].end_beats and chords[index].root
            roots.append(pitch_class_of(chords[index].root) if is_sounding else -1)
        return roots


def _length(section: Section) -> float:
    return section.end_beats - section.start_beats
