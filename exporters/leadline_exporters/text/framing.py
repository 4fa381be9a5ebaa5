"""Reads an Analysis at even steps, for the text formats. A frame holds what sounds at its middle."""

import math
from collections.abc import Iterable, Iterator

from leadline.music.analysis import Analysis, Chord, Note, Part


class Frames:
    """From the start of the file; a last frame counts if half of it is there."""

    def __init__(self, analysis: Analysis, frame_ms: float) -> None:
        self._analysis = analysis
        self.frame_seconds = frame_ms / 1000
        self.count = max(1, self._first_from(analysis.duration_seconds))

    def within(self, span: Note | Chord) -> range:
        return range(
            self._first_from(span.start_seconds), min(self._first_from(span.end_seconds), self.count)
        )

    def sounding(self, notes: Iterable[Note]) -> Iterator[list[Note]]:
        """For each frame one note for each sounding pitch, the strongest first."""
        starting: dict[int, list[tuple[Note, int]]] = {}
        for note in notes:
            if frames := self.within(note):
                starting.setdefault(frames.start, []).append((note, frames.stop))
        held: list[tuple[Note, int]] = []
        for frame in range(self.count):
            held = [(note, stop) for note, stop in held if stop > frame] + starting.get(frame, [])
            held.sort(key=lambda entry: (-entry[0].velocity, -entry[0].confidence, -entry[0].pitch))
            by_pitch: dict[int, Note] = {}
            for note, _ in held:
                by_pitch.setdefault(note.pitch, note)
            yield list(by_pitch.values())

    def all_notes(self) -> Iterator[list[Note]]:
        """`sounding` for all notes; for the melody, if the analysis was limited to that."""
        analysis = self._analysis
        return self.sounding(analysis.notes if Part.NOTES in analysis.parts else analysis.melody)

    def _first_from(self, seconds: float) -> int:
        """The first frame whose middle is not before that time."""
        return max(0, math.ceil(round(seconds / self.frame_seconds - 0.5, 6)))
