"""How the beat divides: straight, swung, or in the three even eighths of a compound meter."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leadline.decoders.grid.cues import Cues, frames_at, peaks_at
from leadline.decoders.grid.stretches import Stretch, stretch_of_each
from leadline.decoders.viterbi import best_sticky_path, runs
from leadline.music.analysis import Feel
from leadline.music.units import Floats

FASTEST_COMPOUND_BPM = 135
THIRDS_WEIGHT = 2.0
# Nats, against what each second says: a change between simple and compound, and one where the tempo steps.
CHANGE_COST, CHANGE_COST_AT_STEP = 16.0, 3.0
DOUBT = 0.1
# The model says straight wherever nothing divides the beat, so that counts for less.
STRAIGHT_WEIGHT = 0.6
SURELY_STRAIGHT, SWUNG_PLACE, LATE_RATIO = 0.61, 0.65, 1.15


def find_division(
    seconds: Floats, cues: Cues, stretches: Sequence[Stretch], feel: Feel | None
) -> tuple[NDArray[np.bool_], Feel]:
    """Whether each beat is compound, and the feel of the others. `feel` is the user's, if stated."""
    owners = stretch_of_each(stretches, seconds)
    chances = np.tile([1.0, 0.0, 0.0], (len(seconds), 1))
    lengths = np.gradient(seconds)
    if cues.beats.division is not None:
        chances = cues.beats.division.take(frames_at(seconds), axis=0, mode="clip").astype(float)
    chances[:, 0] *= STRAIGHT_WEIGHT
    chances /= chances.sum(axis=1, keepdims=True)
    for first, end in runs(owners):
        _allow_for_thirds(chances[first:end], seconds[first:end], cues)
    straight, swing, compound = chances.T
    scores = np.log(np.column_stack([straight, swing + compound]) + DOUBT) * lengths[:, None]
    in_threes = (
        best_sticky_path(scores, np.where(np.diff(owners, prepend=0), CHANGE_COST_AT_STEP, CHANGE_COST)) > 0
    )
    for first, end in runs(owners):
        _extend_threes(in_threes[first:end], seconds[first:end], cues)
    # A piece that is swung in part is not compound in the rest.
    may_be_compound = compound[in_threes].sum() > swing[in_threes].sum() and not feel
    is_compound = in_threes & may_be_compound
    for first, end in runs(owners):
        if meter := stretches[owners[first]].meter:
            is_compound[first:end] = meter.is_compound
        elif 60 / np.median(lengths[first:end]) > FASTEST_COMPOUND_BPM:
            is_compound[first:end] = False
    is_simple = ~is_compound & ~np.array([one.counts_eighths for one in stretches])[owners]
    swings = is_simple.sum() >= max(is_compound.sum(), 1) and _swings(
        seconds, cues, chances[is_simple].mean(axis=0)
    )
    return is_compound, feel or (Feel.SWING if swings else Feel.STRAIGHT)


def _extend_threes(in_threes: NDArray[np.bool_], seconds: Floats, cues: Cues) -> None:
    """At one tempo that is mostly in threes, a passage is straight only if its halves sound."""
    if in_threes.mean() > 0.5:
        for first, end in runs(in_threes):
            if end - first > 1:
                half, late = _halves_and_late_eighths(seconds[first:end], cues)
                in_threes[first:end] |= late > half


def _halves_and_late_eighths(seconds: Floats, cues: Cues) -> Floats:
    """How strong the onsets are at each, on average."""
    places = seconds[:-1] + np.array([[0.5], [SWUNG_PLACE]]) * np.diff(seconds)
    return np.asarray(peaks_at(cues.onset, places, 1).mean(axis=1))


def _swings(seconds: Floats, cues: Cues, chances: Floats) -> bool:
    """Where the method is in doubt, off-beats that come late settle it."""
    straight, swing, compound = chances
    half, late = _halves_and_late_eighths(seconds, cues)
    return bool(
        straight < 0.5 or (straight < SURELY_STRAIGHT and swing > compound and late > LATE_RATIO * half)
    )


def _allow_for_thirds(chances: Floats, seconds: Floats, cues: Cues) -> None:
    """Where both thirds of the beat sound, or half pass for beats, the method's "straight" means compound."""
    if len(seconds) > 1 and cues.beats.division is not None and chances[:, 1].mean() < 0.25:
        thirds = max(_strength_of_thirds(seconds, curve) for curve in (cues.beats.beat, cues.onset))
        chances += chances[:, :1] * min(1.0, THIRDS_WEIGHT * thirds) * [-1, 0, 1]


def _strength_of_thirds(seconds: Floats, strength: Floats) -> float:
    """By how much both thirds of the beat are stronger than its half, against the beat itself."""
    at = seconds[:-1] + np.array([[0], [1 / 3], [1 / 2], [2 / 3]]) * np.diff(seconds)
    beat, first, half, second = strength.take(frames_at(at), mode="clip").mean(axis=1)
    return max(0.0, float((min(first, second) - half) / (beat + 1e-6)))
