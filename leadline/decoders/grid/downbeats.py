"""Brings the beats onto the downbeats that the user gives."""

from collections.abc import Sequence

import numpy as np

from leadline.decoders.grid.stretches import Stretch, stretch_of_each
from leadline.music.units import Floats, Ints

# In beats. A hint this near to a beat, or to the half between two, means that place.
ON_BEAT, ON_HALF = 0.2, 0.1
SHORTEST_JOIN_BEATS, SHORTEST_JOIN_SECONDS = 0.45, 0.11


def through(seconds: Floats, downbeats: Sequence[float], stretches: Sequence[Stretch]) -> Floats:
    """A downbeat well between two beats says that they are out of phase: from there to the next hint.

    The first hint of a stretch speaks for the beats before it too, and none for another stretch.
    """
    owners, places = stretch_of_each(stretches, seconds), np.arange(len(seconds), dtype=float)
    shifts, last_owner = np.zeros(len(seconds)), -1
    for downbeat, owner in zip(downbeats, stretch_of_each(stretches, np.array(downbeats)), strict=True):
        place = float(np.interp(downbeat, seconds, places))
        shift = (
            0.0
            if abs(place - round(place)) < ON_BEAT
            else 0.5
            if abs(place % 1 - 0.5) < ON_HALF
            else place % 1
        )
        first = round(place - shift) if owner == last_owner else 0
        shifts[(places >= first) & ((owners == owner) | (places == round(place - shift)))] = shift
        last_owner = owner
    if not shifts.any():
        return seconds
    moved = np.interp((places + shifts)[places + shifts <= places[-1]], places, seconds)
    shortest = np.maximum(SHORTEST_JOIN_BEATS * np.diff(seconds)[: len(moved) - 1], SHORTEST_JOIN_SECONDS)
    kept = moved[np.append(np.diff(moved) > shortest, True)]
    return kept if len(kept) > 1 else seconds


def anchor_beats(seconds: Floats, downbeats: Sequence[float], bar_beats: Ints) -> list[int]:
    """The beat of each hint. A lone one beyond the beats is brought among them by whole bars."""
    anchors = []
    for downbeat in downbeats:
        nearest = int(np.abs(seconds - downbeat).argmin())
        beyond = round((downbeat - seconds[nearest]) / np.gradient(seconds)[nearest])
        if not beyond or len(downbeats) == 1:
            length = bar_beats[nearest]
            anchor = nearest + (beyond % length if beyond < 0 else -(-beyond % length))
            anchors.append(int(np.clip(anchor, 0, len(seconds) - 1)))
    return sorted(set(anchors))
