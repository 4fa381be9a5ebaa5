"""Where a tune's notes fall between the beats. A slurred note has no attack, so new pitches count."""

from typing import NamedTuple

import numpy as np

from leadline.decoders.curves import peak_frames
from leadline.evidence.axes import FRAME_RATE_HZ, LOWEST_PITCH
from leadline.music.units import Floats

TUNE_KEYS = slice(55 - LOWEST_PITCH, 90 - LOWEST_PITCH)
# A key's loudness grows by this much, in so many frames, where its note starts. Loud passages are at 1.
NEW_NOTE_RISE, RISE_FRAMES = 0.25, 6
SHORTEST_NOTE_FRAMES = 5
# Of a beat.
NEAR = 0.08
# The first minutes tell as much as all.
MOST_BEATS = 200


class NoteValues(NamedTuple):
    """Of the beats, the share with a note on their half, and on each of their thirds."""

    halves: float
    thirds: float


def note_values(key_loudness: Floats, beat_seconds: Floats) -> NoteValues:
    frames = beat_seconds[:MOST_BEATS] * FRAME_RATE_HZ
    keys = key_loudness[int(frames[0]) : int(frames[-1]), TUNE_KEYS].astype(np.float32)
    if len(keys) <= RISE_FRAMES:
        return NoteValues(0, 0)
    rises = (keys[RISE_FRAMES:] - keys[:-RISE_FRAMES]).max(axis=1)
    starts = (
        int(frames[0]) + RISE_FRAMES / 2 - 1 + peak_frames(rises, NEW_NOTE_RISE, reach=SHORTEST_NOTE_FRAMES)
    )
    places = np.interp(starts, frames, np.arange(len(frames))) % 1

    def share(*marks: float) -> float:
        return float((np.abs(places[:, None] - marks).min(axis=1) < NEAR).sum() / (len(marks) * len(frames)))

    return NoteValues(share(1 / 2), share(1 / 3, 2 / 3))
