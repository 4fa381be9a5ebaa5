"""Counts a passage again as free playing, where the bars on its two sides are out of step."""

from collections.abc import Sequence

import numpy as np

from leadline.decoders.grid.beats import Pulse, bends, on_peaks
from leadline.decoders.grid.cues import Cues, frames_at
from leadline.decoders.grid.holds import CONTEXT_BEATS, FAINT_BEAT, RECOUNT_COST, fits_of_counts
from leadline.decoders.grid.rubato import free_beat_frames
from leadline.decoders.grid.stretches import Stretch
from leadline.decoders.viterbi import runs
from leadline.music.units import Floats, Ints

SAME_BEAT_SECONDS = 0.05
# Without a few beats in time on both sides, and some bars of them in all, there are no steps to compare.
EDGE_BEATS, FEWEST_BEATS_IN_TIME = 3, 12


def without_slips(
    pulse: Pulse, cues: Cues, scores: Floats, bar_beats: Ints, stretches: Sequence[Stretch]
) -> Pulse:
    """A tracker that keeps time miscounts a ritardando. `scores` and `bar_beats` are as for `with_holds`."""
    if pulse.is_rubato or any(one.has_unheard_beats or one.counts_eighths for one in stretches):
        return pulse

    def fits_better(gap: range, counts: Sequence[int]) -> bool:
        own, *others = fits_of_counts(scores, bar_beats, gap, [len(gap), *counts])
        return bool(max(others) > own + RECOUNT_COST)

    seconds, kept, done = pulse.seconds, [], 0
    is_loose = bends(frames_at(seconds)) | (pulse.weights < FAINT_BEAT)
    is_loose[:EDGE_BEATS] = is_loose[-EDGE_BEATS:] = False
    for first, end in runs(is_loose):
        around, middle = slice(max(first - CONTEXT_BEATS, done), end + CONTEXT_BEATS), (first + end) // 2
        is_framed = is_loose[first] and (~is_loose[around]).sum() >= FEWEST_BEATS_IN_TIME
        if not is_framed or not fits_better(range(middle, middle), (1, 2, 3)):
            continue
        free = _free_seconds(seconds[around], cues, stretches)
        shared, own_places = np.nonzero(np.abs(seconds[around, None] - free) < SAME_BEAT_SECONDS)
        shared += around.start
        before, after = np.searchsorted(shared, [first + 1, end - 1]) - [1, 0]
        if 0 <= before < after < len(shared):
            between = free[own_places[before] + 1 : own_places[after]]
            if fits_better(range(shared[before] + 1, shared[after]), [len(between)]):
                kept += [seconds[done : shared[before] + 1], between]
                done = shared[after]
    return pulse.moved_to(np.concatenate([*kept, seconds[done:]]))


def _free_seconds(seconds: Floats, cues: Cues, stretches: Sequence[Stretch]) -> Floats:
    """Over the same time as those beats. Empty for a method that hears no downbeats."""
    if cues.beats.downbeat is None:
        return seconds[:0]
    first, last = frames_at(seconds[[0, -1]])
    frames = free_beat_frames(
        cues.beats.beat, cues.beats.downbeat, slice(max(first - 2, 0), last + 3), stretches
    )
    return on_peaks(cues.beats.beat, frames)[0]
