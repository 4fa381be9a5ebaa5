"""Numbers the beats: the place-in-the-bar half of the bar-pointer model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from leadline.decoders.viterbi import best_path
from leadline.music.meter import Meter
from leadline.music.units import Floats, Ints

# In units of half a bar's cost. Of Billboard's songs in 4/4, 111 have such a bar, and 21 one of three beats.
LOPSIDED_BAR_COST, METER_CHANGE_COST = 1.3, 1.3
# Barlines that move and later move back were usually misheard, unless each bar between gains this many nats.
CLEAR_BAR = 4.5
PINNED = 1e3


@dataclass(frozen=True)
class Bars:
    places: Ints
    """Each beat's place in its bar, from 0."""
    meters: list[Meter]
    """The meter in force at each beat, from which an odd bar departs in length."""

    @property
    def odd_ends(self) -> Ints:
        """The downbeats that follow an odd bar."""
        firsts = np.flatnonzero(self.places == 0)
        firsts = firsts[firsts > 0]
        return np.asarray(firsts[self.places[firsts - 1] + 1 != self.bar_beats[firsts - 1]])

    @cached_property
    def bar_beats(self) -> Ints:
        return np.array([meter.beats_per_bar for meter in self.meters])


def find_bars(
    downbeat_scores: Floats,
    meters: list[Meter],
    meter_scores: Floats,
    short_bar_costs: Floats,
    anchors: Sequence[int],
) -> Bars:
    """All are per beat and in nats. `anchors` are the beats that are said to start a bar, in order."""
    count = partial(_counted, meters, meter_scores, short_bar_costs)
    bars = count(downbeat_scores)
    if (mended := _without_excursions(bars, downbeat_scores)) is not None:
        downbeat_scores, bars = mended, count(mended)
    for index, anchor in enumerate(anchors):
        bars, downbeat_scores = _anchored(bars, downbeat_scores, count, anchor, anchors[:index])
    return bars


def _counted(meters: list[Meter], meter_scores: Floats, short_bar_costs: Floats, scores: Floats) -> Bars:
    which, place = np.array(
        [(i, place) for i, one in enumerate(meters) for place in range(one.beats_per_bar)]
    ).T
    length = np.array([meter.beats_per_bar for meter in meters])[which]
    same_meter, ends_bar = which[:, None] == which, (place == length - 1)[:, None]
    costs = np.select(
        [
            same_meter & ((place[:, None] + 1) % length == place),
            same_meter & (place == 0) & (2 * (place + 1) == length)[:, None],
            same_meter & (place == 0),
            ends_bar & (place == 0),
            place == 0,
        ],
        [0.0, 1.0, LOPSIDED_BAR_COST, METER_CHANGE_COST, 1 + METER_CHANGE_COST],
        np.inf,
    ).astype(np.float32)
    emissions = scores[:, None] * (place == 0) + meter_scores[:, which]
    path = best_path(emissions, -costs * short_bar_costs.astype(np.float32)[:, None, None])
    places, which = place[path], which[path]
    # A bar of one beat reads better as a longer bar before it, or after it if it is pinned.
    for index in np.flatnonzero((places[1:-1] == 0) & (places[2:] == 0)) + 1:
        if scores[index] < PINNED:
            places[index], which[index] = places[index - 1] + 1, which[index - 1]
        elif scores[index + 1] < PINNED:
            end = index + 2 + int(np.argmax(np.append(places[index + 2 :], 0) == 0))
            places[index:end], which[index:end] = np.arange(end - index), which[index + 1]
    return Bars(places, [meters[index] for index in which])


def _without_excursions(bars: Bars, scores: Floats) -> Floats | None:
    """The scores, levelled between two odd bars that cancel out, unless clear there; None if nowhere."""
    odd_ends, bar_beats, levelled = bars.odd_ends, bars.bar_beats, None
    for first, end in pairwise(odd_ends):
        shift = (bars.places[first - 1] + 1) % bar_beats[first]
        if (shift + bars.places[end - 1] + 1) % bar_beats[first] == 0:
            places = bars.places[first:end]
            gain = scores[first:end] @ ((places == 0) * 1.0 - ((places + shift) % bar_beats[first] == 0))
            if gain < CLEAR_BAR * (places == 0).sum():
                levelled = scores.copy() if levelled is None else levelled
                levelled[first:end] *= 0.1
    return levelled


def _anchored(
    bars: Bars, scores: Floats, count: Callable[[Floats], Bars], anchor: int, earlier: Sequence[int]
) -> tuple[Bars, Floats]:
    """Move the barlines by what the hint moves its own, rather than squeeze in two odd bars.

    The first hint moves them all, and a later one those from it on. If the hint instead brings its stretch
    between odd bars into line with the rest, only that stretch moves.
    """
    if not (shift := bars.places[anchor]):
        return bars, np.where(np.arange(len(scores)) == anchor, PINNED, scores)
    beats = np.arange(len(scores))
    free = np.where(scores < PINNED, scores, 5.0)
    moved = np.concatenate([np.zeros(shift), free])[: len(scores)]
    changes = np.flatnonzero(np.diff(bars.bar_beats)) + 1
    parts, stretches = (
        np.searchsorted(edges, beats, "right") for edges in (changes, np.union1d(changes, bars.odd_ends))
    )
    is_open = (parts == parts[anchor]) & (
        beats >= (anchor if earlier and parts[earlier[-1]] == parts[anchor] else 0)
    )
    is_alone = (stretches == stretches[anchor]) & (beats > max(earlier, default=-1))
    trials = [np.where(where, moved, scores) for where in (is_open, is_alone)]
    for trial in trials:
        trial[[*earlier, anchor]] = PINNED
    return min(((count(trial), trial) for trial in trials), key=lambda tried: len(tried[0].odd_ends))
