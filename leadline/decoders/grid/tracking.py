"""The likeliest beats in a curve: the phase-and-tempo half of the bar-pointer model (Whiteley et al., 2006).

As in Krebs et al. (2015) the tempo changes only at beats, so the search steps from beat to beat.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from leadline.decoders.curves import logit
from leadline.decoders.grid.stretches import Stretch
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.units import Floats, Ints

# The tempo may be slower than the level by this ratio, which shuts out half time but not a ritardando.
SLOWER_REACH = 1.9
SHORTEST_BEAT_FRAMES, LONGEST_BEAT_FRAMES = 6, 110
# At a level that the evidence does not mark, the tempo keeps closer; by one that it contradicts, it stays.
RECOUNTED_SPREAD, CONTRADICTED_SPREAD = 0.15, 0.05
# Both levels are open this near to a step, whose time is known only roughly.
STEP_MARGIN_FRAMES, STATED_MARGIN_FRAMES = 125, 15
# Nats a beat for each frame beyond the step, or the faster level would take the margin for its rewards.
MARGIN_COST = 0.035
# A steady tempo between two whole periods alternates them, so one frame's change is nearly free.
FREE_CHANGE_FRAMES = 0.8
# With more changes of tempo than this to weigh, a sweep from either side is quicker than trying each.
MOST_PAIRS_TRIED = 45_000


class Stiffness(NamedTuple):
    """In nats."""

    beat_reward: float
    change_cost: float
    """Per unit of log tempo."""
    leap_cost: float
    """The most that any one change costs."""
    spread: float
    """How far the log tempo usually strays from the level."""
    slowing_cost: float
    """A beat, per unit of log tempo: the most that it costs to be slower than the level."""
    faster_reach: float = 1.55
    """By what ratio the tempo may be faster than the level."""


def best_beat_frames(
    strength: Floats, sounding: slice, stretches: Sequence[Stretch], stiffness: Stiffness
) -> Ints:
    shortest, longest = period_range(stretches, stiffness)
    periods = np.arange(shortest, longest + 1)
    gains = np.full((len(strength), len(periods)), -np.inf, np.float32)
    margins = [
        STATED_MARGIN_FRAMES if stretch.starts_as_stated else STEP_MARGIN_FRAMES for stretch in stretches
    ]
    for stretch, (before, after) in zip(stretches, pairwise([*margins, 0]), strict=True):
        frames = np.arange(max(stretch.first_frame - before, 0), min(stretch.end_frame + after, len(gains)))
        beyond = (
            np.maximum(stretch.first_frame - frames, frames - stretch.end_frame).clip(0).astype(np.float32)
        )
        costs = straying_costs(periods, stretch, stiffness).astype(np.float32)
        for column, cost in zip(gains[frames[0] :][: len(frames)].T, costs, strict=True):
            np.maximum(column, -cost - MARGIN_COST * beyond, out=column)
    gains += (logit(strength, floor=0.015) + stiffness.beat_reward)[:, None]
    return np.asarray(sounding.start + _best_path(gains[sounding], periods, TempoChanges(periods, stiffness)))


class TempoChanges:
    """What it costs to go from one period to another: their distance in log tempo, up to a leap's cost."""

    def __init__(self, periods: Ints, stiffness: Stiffness) -> None:
        self._places = (stiffness.change_cost * np.log(periods / periods[0])).astype(np.float32)
        self._leeways = (stiffness.change_cost * FREE_CHANGE_FRAMES / periods).astype(np.float32)
        self._leap_cost = stiffness.leap_cost
        self.costs = np.abs(self._places[:, None] - self._places) - self._leeways[:, None]
        """(to, from)"""
        self.costs.clip(0, self._leap_cost, out=self.costs)
        # In long rows, which NumPy subtracts three times as fast as it broadcasts short ones.
        self._costs_by_origin = np.tile(self.costs.T.copy(), MOST_PAIRS_TRIED // self.costs.size)

    def best_after(self, scores: Floats) -> Floats:
        """From (frames, periods) scores, the best with which each period can follow."""
        if scores.size <= self._costs_by_origin.shape[1]:
            arrivals = scores.T.repeat(len(self.costs), axis=1)
            arrivals -= self._costs_by_origin[:, : scores.size]
            return np.asarray(np.maximum.reduce(arrivals)).reshape(scores.shape)
        best, places = np.maximum(scores, scores.max(axis=1, keepdims=True) - self._leap_cost), self._places
        from_shorter = np.maximum.accumulate(scores[:, :-1] + places[:-1], axis=1)
        from_longer = np.maximum.accumulate(scores[:, :0:-1] - places[:0:-1], axis=1)[:, ::-1]
        np.maximum(best[:, 1:], from_shorter + (self._leeways - places)[1:], out=best[:, 1:])
        np.maximum(best[:, :-1], from_longer + (self._leeways + places)[:-1], out=best[:, :-1])
        return np.asarray(best)


def period_range(stretches: Sequence[Stretch], stiffness: Stiffness) -> tuple[int, int]:
    """The frames of the shortest beat and of the longest."""
    levels_frames = [60 * FRAME_RATE_HZ / stretch.level_bpm for stretch in stretches]
    shortest = max(int(min(levels_frames) / stiffness.faster_reach), SHORTEST_BEAT_FRAMES)
    return shortest, int(min(max(levels_frames) * SLOWER_REACH, LONGEST_BEAT_FRAMES))


def straying_costs(periods: Ints, stretch: Stretch, stiffness: Stiffness) -> Floats:
    """The cost of a beat of each length."""
    spread = stiffness.spread
    if not stretch.counts_eighths and not stretch.fits(stretch.level_bpm):
        spread = CONTRADICTED_SPREAD
    elif abs(stretch.octaves_above_heard) > 0.7 or stretch.counts_eighths:
        spread = RECOUNTED_SPREAD
    slower = np.log(periods * stretch.level_bpm / 60 / FRAME_RATE_HZ)
    costs = 0.5 * (slower / spread) ** 2
    if spread != CONTRADICTED_SPREAD and not stretch.counts_eighths:
        costs = np.where(slower > 0, np.minimum(costs, stiffness.slowing_cost * slower), costs)
    return np.where((slower > np.log(SLOWER_REACH)) | (slower < -np.log(stiffness.faster_reach)), 1e3, costs)


def _best_path(total: Floats, periods: Ints, changes: TempoChanges) -> Ints:
    """`total[t, p]` becomes the best score of beats that end at frame `t` after a gap of `periods[p]`.

    It starts as that last beat's own gain.
    """
    if not len(total):
        return np.zeros(0, int)
    shortest, longest = periods[0], periods[-1]
    # For the last `longest` frames: the best score with which a beat there can be left by each period.
    leaving = np.zeros((longest, len(periods)), np.float32)
    earlier = (longest + np.arange(shortest)[:, None] - periods) * len(periods) + np.arange(len(periods))
    for start in range(0, len(total), shortest):
        block = total[start : start + shortest]
        block += leaving.ravel()[earlier[: len(block)]]
        leaving = np.concatenate([leaving[shortest:], changes.best_after(block)])
    is_last = np.arange(len(total))[-longest:, None] + periods >= len(total)
    row, column = divmod(int(np.where(is_last, total[-longest:], -np.inf).argmax()), len(periods))
    path = [len(total) - len(is_last) + row]
    while (frame := path[-1] - periods[column]) >= 0:
        path.append(frame)
        column = int((total[frame] - changes.costs[column]).argmax())
    return np.array(path[::-1])
