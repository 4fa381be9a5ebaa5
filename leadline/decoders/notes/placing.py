"""Turns heard notes into the Analysis's own: on the file's clock and the grid, with a velocity."""

import numpy as np

from leadline.decoders.clock import Clock
from leadline.decoders.notes.tracking import HeardNote
from leadline.evidence.axes import LOWEST_PITCH, PITCH_COUNT
from leadline.evidence.records import Evidence
from leadline.music.analysis import Note
from leadline.music.units import Floats

LOUD_VELOCITY = 100


def place_notes(heard: list[HeardNote], evidence: Evidence, clock: Clock) -> tuple[Note, ...]:
    notes = []
    starts = clock.at_frames([note.start_frame for note in heard])
    ends = clock.at_frames([note.end_frame for note in heard])
    all_cents = np.round(
        [100 * (note.sounded_pitch - note.pitch) + evidence.tuning_cents for note in heard], 1
    )
    for note, (start_seconds, start_beats), (end_seconds, end_beats), velocity, cents in zip(
        heard, starts, ends, _velocities(heard, evidence.key_loudness), all_cents.tolist(), strict=True
    ):
        if end_seconds > start_seconds:
            span = start_seconds, end_seconds, start_beats, end_beats
            notes.append(Note(*span, note.pitch, velocity, cents, round(note.confidence, 3), note.source))
    return tuple(notes)


def _velocities(notes: list[HeardNote], loudness: Floats) -> list[int]:
    """Relative to the recording's loud passages, on MIDI's usual square-law curve."""
    if not notes:
        return []
    frames = (np.array([round(note.start_frame) for note in notes])[:, None] + np.arange(1, 6)).clip(
        0, len(loudness) - 1
    )
    keys = (np.array([note.pitch for note in notes]) - LOWEST_PITCH).clip(0, PITCH_COUNT - 1)
    levels = loudness[frames, keys[:, None]].max(axis=1).astype(np.float64)
    return [int(velocity) for velocity in (LOUD_VELOCITY * np.sqrt(levels)).clip(12, 127).round()]
