"""Counts a passage again as free playing, where the bars on its two sides are out of step."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from leadline.decoders.grid.beats import Pulse, bends, on_peaks
from leadline.decoders.grid.cues import Cues, frames_at
from leadline.decoders.grid.holds import CONTEXT_BEATS, FAINT_BEAT, RECOUNT_COST, fits_of_counts
from leadline.decoders.grid.rubato import free_beat_frames
from leadline.decoders.grid.stretches import Stretch
from leadline.decoders.viterbi import runs
from leadline.music.units import Floats, Ints

SAME_BEAT_SECONDS = 0.05
FEWEST_BEATS_AROUND = 3


def without_slips(
    pulse: Pulse, cues: Cues, stretches: Sequence[Stretch], scores: Floats, bar_beats: Ints
) -> Pulse:
    """A tracker that keeps time miscounts a ritardando. `scores` and `bar_beats` are as for `with_holds`."""
    seconds, downbeat = pulse.seconds, cues.beats.downbeat
    is_as_heard = not any(one.has_unheard_beats or one.counts_eighths for one in stretches)
    if pulse.is_rubato or downbeat is None or not is_as_heard:
        return pulse

    def gains(first: int, end: int, counts: Sequence[int]) -> Floats:
        own, *others = fits_of_counts(scores, bar_beats, range(first, end), [end - first, *counts])
        return np.array(others) - own - RECOUNT_COST

    is_loose = bends(frames_at(seconds)) | (pulse.weights < FAINT_BEAT)
    is_loose[:FEWEST_BEATS_AROUND] = is_loose[-FEWEST_BEATS_AROUND:] = False
    kept, done = [], 0
    for first, end in runs(is_loose):
        middle = (first + end) // 2
        if not is_loose[first] or gains(middle, middle, range(1, 4)).max() < 0:
            continue
        start, stop = frames_at(seconds.take([first - CONTEXT_BEATS, end + CONTEXT_BEATS], mode="clip"))
        frames = free_beat_frames(cues.beats.beat, downbeat, slice(max(start - 2, 0), stop + 3), stretches)
        free = on_peaks(cues.beats.beat, frames)[0]
        nearest = np.searchsorted((free[1:] + free[:-1]) / 2, seconds)
        for before, after in pairwise(np.flatnonzero(np.abs(free[nearest] - seconds) < SAME_BEAT_SECONDS)):
            between = free[nearest[before] + 1 : nearest[after]]
            if done <= before < end and after >= first and gains(before + 1, after, [len(between)])[0] > 0:
                kept += [seconds[done : before + 1], between]
                done = after
    return pulse.moved_to(np.concatenate([*kept, seconds[done:]]))
