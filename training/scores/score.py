"""A piece in beats, before anyone performs it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from leadline.music.theory import CHORD_SHAPES, QUALITIES, ChordQuality
from leadline.music.units import Floats

# The columns of a table of notes.
START, END, PITCH, VELOCITY = range(4)
# Qualities beyond the indices of `QUALITIES`.
NO_CHORD, UNKNOWN = -1, -2


class Harmony(NamedTuple):
    start: float
    end: float
    root: int
    quality: int
    bass: int

    @property
    def pitch_classes(self) -> list[int]:
        semitones = CHORD_SHAPES[QUALITIES[self.quality]].semitones
        return [(self.root + step) % 12 for step in semitones]


@dataclass(frozen=True)
class Part:
    """`role` is lead, bass, drums or comp. `program` is General MIDI's."""

    role: str
    program: int
    notes: Floats


@dataclass(frozen=True)
class Score:
    name: str
    barlines: Floats
    """Whole beats, the closing barline included."""
    parts: list[Part]
    chords: list[Harmony] = field(default_factory=list)
    keys: list[tuple[float, int]] = field(default_factory=list)
    """Start, and tonic * 2 + (1 if minor)."""
    compound: bool = False
    tempo_bpm: float | None = None
    bars_are_sure: bool = True

    @property
    def beats_per_bar(self) -> float:
        """Of the usual bar."""
        return float(np.median(np.diff(self.barlines)))

    def part(self, role: str) -> Floats:
        return note_table([note for part in self.parts if part.role == role for note in part.notes])

    def excerpt(self, start: int, end: int, semitones: int = 0) -> "Score":
        """The span from `start`, moved to beat 0 and transposed."""
        parts = []
        for part in self.parts:
            notes = part.notes[(part.notes[:, START] > start - 0.1) & (part.notes[:, START] < end - 0.1)]
            notes = notes - [start, start, 0 if part.role == "drums" else -semitones, 0]
            notes[:, END] = np.minimum(notes[:, END], end - start + 1)
            parts.append(replace(part, notes=notes))
        chords = [
            Harmony(
                max(chord.start, start) - start,
                min(chord.end, end) - start,
                (chord.root + semitones) % 12,
                chord.quality,
                (chord.bass + semitones) % 12,
            )
            for chord in self.chords
            if chord.end > start and chord.start < end
        ]
        first = max(0, int(np.searchsorted(self.barlines, start, side="right")) - 1)
        barlines = self.barlines[first : np.searchsorted(self.barlines, end) + 1] - start
        keys = [(at - start, (key + 2 * semitones) % 24) for at, key in self.keys]
        return replace(self, barlines=barlines, parts=parts, chords=chords, keys=keys)


def note_table(rows: object) -> Floats:
    table = np.array(rows, dtype=float).reshape(-1, 4)
    return np.asarray(table[np.argsort(table[:, START], kind="stable")])


def quality_index(quality: str) -> int:
    return QUALITIES.index(ChordQuality(quality))


def top_line(notes: Floats) -> Floats:
    """The highest note of each onset, cut off by the next."""
    rows: list[Floats] = []
    for note in notes[np.lexsort((-notes[:, PITCH], notes[:, START].round(1)))]:
        if rows and note[START] - rows[-1][START] < 0.1:
            continue
        if rows:
            rows[-1][END] = min(rows[-1][END], note[START])
        rows.append(note.copy())
    return note_table(rows)
