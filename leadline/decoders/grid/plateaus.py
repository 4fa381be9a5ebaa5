"""Finds the runs of beats that keep one tempo."""

from typing import NamedTuple

import numpy as np

from leadline.decoders.viterbi import best_sticky_path, runs
from leadline.music.units import Floats

# How much a beat's length varies within one tempo: as a share of it, and by the error of its two ends.
SPREAD, SPREAD_SECONDS = 0.025, 0.012
# Nats: a new tempo, and the most that one beat can say against a tempo.
CHANGE_COST, STRAY_COST = 12.0, 3.0
SHORTEST_BEATS, SHORTEST_SECONDS = 7, 4.5
# A step happens at once: this share of it shows in the few beats either side. Anything slower is drift.
SUDDEN_SHARE, SUDDEN_BEATS = 0.65, 4
COMPARED_BEATS = 32
# In log length; loose playing needs more. Between fainter beats than these, a step may have been misheard.
SMALLEST_STEP, STEP_PER_LOOSENESS, CLEAR_BEAT = 0.055, 6.0, 0.5


class Plateau(NamedTuple):
    first: int
    last: int
    """The beat on which its last length ends."""
    beat_seconds: float


def looseness(seconds: Floats) -> float:
    """The usual change of the log length from one beat to the next."""
    return float(np.median(np.abs(np.diff(np.log(np.diff(seconds)))))) if len(seconds) > 2 else 0.0


def find_plateaus(seconds: Floats, weights: Floats) -> list[Plateau]:
    """Beats between two plateaus belong to neither. Neighbours that only drift apart are one."""
    lengths = np.log(np.diff(seconds))
    spreads = np.hypot(max(SPREAD, 1.5 * looseness(seconds)), SPREAD_SECONDS / np.diff(seconds))
    levels = np.arange(lengths.min(), lengths.max() + 0.015, 0.015)
    costs = np.minimum(0.5 * ((lengths[:, None] - levels) / spreads[:, None]) ** 2, STRAY_COST)
    path = best_sticky_path(-costs, np.full(len(lengths), CHANGE_COST))
    is_member = costs[np.arange(len(path)), path] < 0.7 * STRAY_COST
    least_step = max(SMALLEST_STEP, STEP_PER_LOOSENESS * looseness(seconds))
    plateaus: list[Plateau] = []
    for first, end in runs(path):
        members = first + np.flatnonzero(is_member[first:end])
        if len(members) < SHORTEST_BEATS or np.diff(seconds)[members].sum() < SHORTEST_SECONDS:
            continue
        first, last = int(members[0]), int(members[-1]) + 1
        if plateaus and not _is_step(lengths, weights, plateaus[-1], slice(first, last), least_step):
            first = plateaus.pop().first
        plateaus.append(Plateau(first, last, typical_seconds(seconds[first : last + 1])))
    return plateaus


def typical_seconds(seconds: Floats) -> float:
    """A beat's usual length, measured over several so that it is finer than a frame."""
    step = min(4, len(seconds) - 1)
    return float(np.median(seconds[step:] - seconds[:-step]) / step)


def _is_step(lengths: Floats, weights: Floats, before: Plateau, after: slice, least: float) -> bool:
    earlier = slice(max(before.first, before.last - COMPARED_BEATS), before.last)
    whole = np.median(lengths[after][:COMPARED_BEATS]) - np.median(lengths[earlier])
    sudden = np.median(lengths[after][:SUDDEN_BEATS]) - np.median(lengths[earlier][-SUDDEN_BEATS:])
    is_clear = min(weights[earlier].mean(), weights[after].mean()) > CLEAR_BEAT
    return bool(is_clear and abs(whole) > least and sudden / whole > SUDDEN_SHARE)
