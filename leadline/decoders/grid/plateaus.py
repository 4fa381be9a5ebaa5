"""Finds the runs of beats that keep one tempo."""

from typing import NamedTuple

import numpy as np

from leadline.decoders.viterbi import best_sticky_path, runs
from leadline.music.units import Floats

# How much a beat's length varies within one tempo: as a share of it, and by the error of its two ends.
SPREAD, SPREAD_SECONDS = 0.025, 0.012
# Nats: a new tempo, and the most that one beat can say against a tempo.
CHANGE_COST, STRAY_COST = 12.0, 3.0
SHORTEST_BEATS = 7
# A step happens at once: this share of it shows in the few beats either side. Anything slower is drift.
SUDDEN_SHARE, SUDDEN_BEATS = 0.65, 4
SMALLEST_STEP = 0.055


class Plateau(NamedTuple):
    first: int
    last: int
    """The beat on which its last length ends."""
    beat_seconds: float


def looseness(seconds: Floats) -> float:
    """The usual change of the log length from one beat to the next."""
    return float(np.median(np.abs(np.diff(np.log(np.diff(seconds)))))) if len(seconds) > 2 else 0.0


def find_plateaus(seconds: Floats) -> list[Plateau]:
    """Beats between two plateaus belong to neither. Neighbours that only drift apart are one."""
    lengths = np.log(np.diff(seconds))
    spreads = np.hypot(max(SPREAD, 1.5 * looseness(seconds)), SPREAD_SECONDS / np.diff(seconds))
    levels = np.arange(lengths.min(), lengths.max() + 0.015, 0.015)
    costs = np.minimum(0.5 * ((lengths[:, None] - levels) / spreads[:, None]) ** 2, STRAY_COST)
    path = best_sticky_path(-costs, np.full(len(lengths), CHANGE_COST))
    is_member = costs[np.arange(len(path)), path] < 0.7 * STRAY_COST
    plateaus: list[Plateau] = []
    for first, end in runs(path):
        members = first + np.flatnonzero(is_member[first:end])
        if len(members) < SHORTEST_BEATS:
            continue
        first, last = int(members[0]), int(members[-1]) + 1
        if plateaus and not _is_step(lengths, plateaus[-1], first, last, float(np.median(spreads))):
            first = plateaus.pop().first
        plateaus.append(Plateau(first, last, typical_seconds(seconds[first : last + 1])))
    return plateaus


def typical_seconds(seconds: Floats) -> float:
    """A beat's usual length, measured over several so that it is finer than a frame."""
    step = min(4, len(seconds) - 1)
    return float(np.median(seconds[step:] - seconds[:-step]) / step)


def _is_step(lengths: Floats, before: Plateau, first: int, last: int, spread: float) -> bool:
    whole = np.median(lengths[first:last]) - np.median(
        lengths[max(before.first, before.last - 32) : before.last]
    )
    sudden = np.median(lengths[first:][:SUDDEN_BEATS]) - np.median(lengths[: before.last][-SUDDEN_BEATS:])
    return bool(abs(whole) > max(SMALLEST_STEP, 1.5 * spread) and sudden / whole > SUDDEN_SHARE)
