"""Converts between seconds and places on the beat grid, and lists the grid's bars."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from leadline.music.analysis import Beat, Meter

# The beat's length on the nominal grid that stands in where there is no pulse.
NOMINAL_BEAT_SECONDS = 0.5


@dataclass(frozen=True)
class Bar:
    number: int
    start_beats: int
    meter: Meter

    @property
    def end_beats(self) -> int:
        return self.start_beats + self.meter.beats_per_bar


class Timeline:
    """Linear between beats; beyond the first and the last, the nearest beat's length carries on."""

    def __init__(self, beats: Sequence[Beat], meter: Meter) -> None:
        self._beats = beats or (Beat(0.0, 1, 1),)
        self._meter = meter
        self._seconds = [beat.time_seconds for beat in self._beats]
        if len(self._seconds) == 1:
            self._seconds.append(self._seconds[0] + NOMINAL_BEAT_SECONDS)

    def seconds_at(self, beats: float) -> float:
        index = self._interval(math.floor(beats))
        start, end = self._seconds[index : index + 2]
        return start + (beats - index) * (end - start)

    def beats_at(self, seconds: float) -> float:
        index = self._interval(bisect_right(self._seconds, seconds) - 1)
        start, end = self._seconds[index : index + 2]
        return index + (seconds - start) / (end - start)

    def bars(self, start_beats: float, end_beats: float) -> list[Bar]:
        """The whole bars that overlap a span. Outside the grid, the main meter carries on."""
        usual = self._meter.beats_per_bar
        lines = [index for index, beat in enumerate(self._beats) if beat.beat_in_bar == 1]
        first = self._beats[0]
        if first.beat_in_bar != 1:
            lines.insert(0, 1 - first.beat_in_bar)
        lines.append(max(lines[-1] + usual, len(self._beats)))
        earlier = max(0, math.ceil((lines[0] - start_beats) / usual))
        later = max(0, math.ceil((end_beats - lines[-1]) / usual))
        lines = [
            *range(lines[0] - earlier * usual, lines[0], usual),
            *lines,
            *range(lines[-1] + usual, lines[-1] + later * usual + 1, usual),
        ]
        return [
            Bar(number, start, self._meter.with_beats(end - start))
            for number, (start, end) in enumerate(pairwise(lines), first.bar - earlier)
            if end > start_beats and start < end_beats
        ]

    def _interval(self, index: int) -> int:
        return min(max(index, 0), len(self._seconds) - 2)
