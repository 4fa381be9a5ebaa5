"""Puts what the decoders found on the file's clock and on the grid."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis
from leadline.music.timeline import Bar, Timeline
from leadline.music.units import Floats

# A stretch at either end that is shorter than this holds too little to be judged on its own.
SHORTEST_CELL_SECONDS = 0.06


class Clock:
    """Converts between the evidence's frames, the file's seconds and places on an analysis's grid."""

    def __init__(self, evidence: Evidence, analysis: Analysis) -> None:
        self.start_seconds = evidence.start_seconds
        self.end_seconds = self.start_seconds + evidence.seconds
        self.timeline = Timeline(analysis.beats, analysis.meter)
        self.span_beats = self.timeline.beats_at(self.start_seconds), self.timeline.beats_at(self.end_seconds)
        self._beat_seconds = np.array(self.timeline.beat_seconds)

    @cached_property
    def bars(self) -> list[Bar]:
        return self.timeline.bars(*self.span_beats)

    @property
    def bar_edges_beats(self) -> Floats:
        return self.edges(np.array([bar.start_beats for bar in self.bars], float))

    def edges(self, places_beats: Floats) -> Floats:
        """The places that lie well inside the analysed span, between its two ends."""
        seconds = self.evidence_seconds(places_beats)
        length_seconds = self.end_seconds - self.start_seconds
        inside = (seconds > SHORTEST_CELL_SECONDS) & (seconds < length_seconds - SHORTEST_CELL_SECONDS)
        return np.concatenate([self.span_beats[:1], places_beats[inside], self.span_beats[1:]])

    def evidence_seconds(self, places_beats: Floats | Sequence[float]) -> Floats:
        places, seconds = np.asarray(places_beats, float), self._beat_seconds
        beats = np.floor(places).astype(int).clip(0, len(seconds) - 2)
        return np.asarray(seconds[beats] + (places - beats) * np.diff(seconds)[beats] - self.start_seconds)

    def seconds_of_frame(self, frame: float) -> float:
        return min(self.start_seconds + max(frame, 0) / FRAME_RATE_HZ, self.end_seconds)

    def frame_of_seconds(self, seconds: float) -> float:
        return (seconds - self.start_seconds) * FRAME_RATE_HZ

    def at_beats(self, beats: float) -> tuple[float, float]:
        """A record's time in seconds and its place in beats, rounded as they are saved."""
        return round(max(self.timeline.seconds_at(float(beats)), 0.0), 4), round(float(beats), 4)

    def at_frames(self, frames: Floats | Sequence[float]) -> list[tuple[float, float]]:
        """The same for each of those frames."""
        seconds = np.minimum(self.start_seconds + np.maximum(frames, 0) / FRAME_RATE_HZ, self.end_seconds)
        seconds, known = seconds.round(4), self._beat_seconds
        beats = (np.searchsorted(known, seconds, "right") - 1).clip(0, len(known) - 2)
        places = beats + (seconds - known[beats]) / np.diff(known)[beats]
        return list(zip(seconds.tolist(), places.round(4).tolist(), strict=True))
