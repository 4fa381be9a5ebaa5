"""The likeliest beats in free playing, found together with their bars so that each bar keeps its count.

Free beats lie on peaks of the evidence, so the search steps from peak to peak, not from frame to frame.
"""

from collections.abc import Sequence

import numpy as np

from leadline.decoders.curves import logit, peak_frames
from leadline.decoders.grid.stretches import Stretch, stretch_of_each
from leadline.decoders.grid.tracking import LONGEST_BEAT_FRAMES, Stiffness, period_range, straying_costs
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.units import Bools, Floats, Ints

RUBATO = Stiffness(
    beat_reward=0.7, change_cost=4.0, leap_cost=2.5, spread=0.4, slowing_cost=1.5, faster_reach=1.8
)
USUAL_BAR_BEATS = (4, 3)
# The downbeat's weight against the beat's, and the nats for an odd bar or a change of meter.
DOWNBEAT_WEIGHT, ODD_BAR_COST = 0.75, 8.0
USUAL_DOWNBEAT_CHANCE = 2 / 7
# Where nothing is struck, a beat may fall once in this many frames.
WIDEST_GAP_FRAMES, FAINTEST_PEAK = 6, 0.02


def free_beat_frames(
    strength: Floats, downbeat: Floats, sounding: slice, stretches: Sequence[Stretch]
) -> Ints:
    first, end, _ = sounding.indices(len(strength))
    # Unheard beats before the music give the first heard one a length.
    unheard = np.arange(first - LONGEST_BEAT_FRAMES, first, WIDEST_GAP_FRAMES // 2)
    frames = np.concatenate([unheard, first + _candidates(strength[sounding])])
    shortest, longest = period_range(stretches, RUBATO)
    reach = int((np.arange(len(frames)) - np.searchsorted(frames, frames - longest)).max())
    earlier = (np.arange(len(frames))[:, None] - 1 - np.arange(reach)).clip(0)
    periods = (frames[:, None] - frames[earlier]).clip(1, LONGEST_BEAT_FRAMES + 1)
    every_period = np.arange(1, LONGEST_BEAT_FRAMES + 2)
    costs = np.array([straying_costs(every_period, stretch, RUBATO) for stretch in stretches])
    costs[:, (every_period < shortest) | (every_period > longest)] = np.inf
    gains = -costs[stretch_of_each(stretches, frames / FRAME_RATE_HZ)[:, None], periods - 1]
    gains += logit(strength.take(frames, mode="clip"), floor=0.015)[:, None] + RUBATO.beat_reward

    places, moves = _bar_model(stretches)
    chances = downbeat.take(frames, mode="clip").clip(0.02, 0.98)[:, None]
    odds = np.where(places == 0, chances / USUAL_DOWNBEAT_CHANCE, (1 - chances) / (1 - USUAL_DOWNBEAT_CHANCE))
    scores = (gains[:, :, None] + DOWNBEAT_WEIGHT * np.log(odds)[:, None]).astype(np.float32)
    scores[: len(unheard)] = 0
    is_last = frames[:, None] + periods >= end
    return np.asarray(frames[_best_path(scores, earlier, np.log(periods), moves, len(unheard), is_last)])


def _candidates(strength: Floats) -> Ints:
    """The peaks, and even steps across the longer gaps between them."""
    edges = np.concatenate([[-1], peak_frames(strength, FAINTEST_PEAK), [len(strength)]])
    steps = np.append(0, np.cumsum(-(-np.diff(edges) // WIDEST_GAP_FRAMES)))
    return np.asarray(np.interp(np.arange(1, steps[-1]), steps, edges).round(), int)


def _bar_model(stretches: Sequence[Stretch]) -> tuple[Ints, Floats]:
    """Each state's place in its bar, and the (from, to) log chances."""
    lengths = {
        length
        for stretch in stretches
        for length in ((stretch.meter.beats_per_bar,) if stretch.meter else USUAL_BAR_BEATS)
    }
    bars, places = np.array([(length, place) for length in sorted(lengths) for place in range(length)]).T
    follows = (bars[:, None] == bars) & ((places[:, None] + 1) % bars == places)
    return places, np.select([follows, places == 0], [0, -ODD_BAR_COST], -np.inf).astype(np.float32)


def _best_path(
    total: Floats, earlier: Ints, log_periods: Floats, moves: Floats, first: int, is_last: Bools
) -> Ints:
    """`total[c, k, s]` becomes the best score of beats that end on candidate `c`, in state `s`, after
    `earlier[c, k]`. It starts as that last beat's own gain. The candidates before `first` are left out."""

    def changes(before: Floats, after: Floats) -> Floats:
        return np.asarray(np.minimum(RUBATO.change_cost * np.abs(before - after), RUBATO.leap_cost))

    log_periods = log_periods.astype(np.float32)
    for candidate in range(first, len(total)):
        sources = earlier[candidate]
        costs = changes(log_periods[sources], log_periods[candidate, :, None])
        arrivals = (total[sources] - costs[..., None]).max(axis=1)
        total[candidate] += (arrivals[:, :, None] + moves).max(axis=1)
    last = int(is_last.any(axis=1).argmax())
    endings = np.where(is_last[last:, :, None], total[last:], -np.inf)
    candidate, back, state = np.add(np.unravel_index(endings.argmax(), endings.shape), (last, 0, 0))
    path = []
    while candidate >= first:
        path.append(candidate)
        log_period, candidate = log_periods[candidate, back], earlier[candidate, back]
        options = total[candidate] - changes(log_periods[candidate], log_period)[:, None] + moves[:, state]
        back, state = np.unravel_index(options.argmax(), options.shape)
    return np.array(path[::-1], int)
