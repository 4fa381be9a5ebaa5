"""Puts a corrected record at a time and at the place on the grid that goes with it."""

from dataclasses import replace
from typing import TypeVar

from leadline.music.analysis import Analysis, Chord, Note, Section, Word
from leadline.music.timeline import Timeline

Spanning = TypeVar("Spanning", bound=Chord | Section | Note | Word)

# As the decoders round them.
_DECIMALS = 4


class Ruler(Timeline):
    """An analysis's timeline, which ends where its recording does."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis.beats, analysis.meter)
        self._duration_seconds = analysis.duration_seconds

    def within(self, seconds: float) -> float:
        return round(min(max(seconds, 0.0), self._duration_seconds), _DECIMALS)

    def place_of(self, seconds: float) -> float:
        """In beats. A time that was rounded from a half beat's gives that half beat exactly."""
        beats = self.beats_at(seconds)
        half = round(2 * beats) / 2
        return half if abs(self.seconds_at(half) - seconds) < 10**-_DECIMALS else round(beats, _DECIMALS)

    def spanning(self, record: Spanning, start_seconds: float, end_seconds: float) -> Spanning:
        return replace(
            record,
            start_seconds=start_seconds,
            end_seconds=end_seconds,
            start_beats=self.place_of(start_seconds),
            end_beats=self.place_of(end_seconds),
        )
