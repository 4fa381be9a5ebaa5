"""Places the beats: in time where that fits, and freely where it does not."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from leadline.decoders.curves import peak_positions, smooth
from leadline.decoders.grid.click import fit_click, within_windows
from leadline.decoders.grid.cues import FAINT_ONSET, Cues, peaks_at
from leadline.decoders.grid.rubato import free_beat_frames
from leadline.decoders.grid.stretches import Stretch
from leadline.decoders.grid.tracking import Stiffness, best_beat_frames
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.units import Floats, Ints

IN_TIME = Stiffness(beat_reward=3.0, change_cost=60.0, leap_cost=16.0, spread=0.25, slowing_cost=6.0)
SLOWING = Stiffness(
    beat_reward=2.0, change_cost=10.0, leap_cost=5.0, spread=0.35, slowing_cost=2.0, faster_reach=1.12
)
# The playing is free if beats in time are fainter than this, and their log length changes this much in two.
RUBATO_BEAT, RUBATO_CHANGE = 0.7, 0.016
# Beats bend where, within this many either side, their lengths differ by this share.
BEND_BEATS, BENT = 3, 0.03
# Other beats replace those that bend if they are this clear, and this much clearer.
CLEAR_BEAT, CLEARER = 0.35, 0.2
# A ritardando has this many beats in a row whose log length grows within this range.
SLOWING_BEATS, SLOWING_GROWTH = 3, (0.03, 0.22)
# The chance of a beat at a full onset, where the level is above the one that the evidence marks.
ONSET_BEAT_CHANCE = 0.7
WEAKEST_PULSE = 0.2
# Two clear beats, or six faint ones, between the first and the last: a lone chord's two ends are no pulse.
LEAST_INNER_WEIGHT = 1.3


class Pulse(NamedTuple):
    seconds: Floats
    weights: Floats
    """How clearly each beat was heard."""
    stiff_seconds: Floats | None = None
    """Where the playing is free, the beats that tried to keep time."""

    @property
    def is_rubato(self) -> bool:
        return self.stiff_seconds is not None

    def within(self, first: int, end: int) -> "Pulse":
        seconds, stiff = self.seconds[first:end], self.stiff_seconds
        if stiff is not None:
            stiff = stiff[(stiff >= seconds[0]) & (stiff <= seconds[-1])]
        return Pulse(seconds, self.weights[first:end], stiff)

    def moved_to(self, seconds: Floats) -> "Pulse":
        return self._replace(seconds=seconds, weights=np.interp(seconds, self.seconds, self.weights))


NO_PULSE = Pulse(np.zeros(0), np.zeros(0))


def track_beats(cues: Cues, stretches: Sequence[Stretch]) -> Pulse:
    """Beats between the first and the last sound."""
    struck = _struck(cues.beats.beat, cues.attack)
    strength = np.concatenate([_strength(cues, stretch) for stretch in stretches])
    first, last = (round(seconds * FRAME_RATE_HZ) for seconds in cues.sound_seconds)
    sounding = slice(max(first - 3, 0), last + 1)
    track = partial(best_beat_frames, sounding=sounding, stretches=stretches)
    frames = track(strength, stiffness=IN_TIME)
    if not _is_pulse(on_peaks(cues.beats.beat, frames)[1]):
        return NO_PULSE
    is_as_heard = all(abs(stretch.octaves_above_heard) < 0.3 for stretch in stretches)
    # A classic method's beats are onsets, which a supple tracker would follow anywhere.
    may_bend = cues.beats.tempo is not None
    is_rubato = may_bend and is_as_heard and _is_free(frames, strength)
    is_rubato = is_rubato and not fit_click(*on_peaks(strength, frames))
    stiff_seconds = frames / FRAME_RATE_HZ if is_rubato else None
    if is_rubato and cues.beats.downbeat is not None:
        free = free_beat_frames(strength, cues.beats.downbeat, sounding, stretches)
        frames = free if len(free) > 3 else frames
    elif (
        may_bend
        and _misses_attacks(frames, cues.attack)
        and len(supple := track(struck, stiffness=SLOWING)) > 3
    ):
        frames, strength = _spliced(frames, strength, supple, struck)
    seconds, weights = on_peaks(strength, frames)
    # After talk, the first sound does not say where the music starts.
    may_open = (peaks_at(cues.onset, seconds) > FAINT_ONSET) | (not cues.is_talk[:first].any())
    begin = int(np.argmax(may_open & (weights > WEAKEST_PULSE * weights.mean())))
    return Pulse(seconds[begin:], weights[begin:], stiff_seconds)


def _struck(beat: Floats, onset: Floats) -> Floats:
    """The chance of a beat if any onset may be one, and nothing else."""
    is_struck = (smooth(onset, 5) / FAINT_ONSET).clip(0.1, 1)
    return np.asarray(
        np.maximum(beat * is_struck, ONSET_BEAT_CHANCE * np.sqrt((onset - FAINT_ONSET).clip(0)))
    )


def _strength(cues: Cues, stretch: Stretch) -> Floats:
    """The chance of a beat at the stretch's level: onsets add beats, and downbeats choose among them."""
    beat, downbeat = cues.beats.beat[stretch.frames], cues.beats.downbeat
    if stretch.has_unheard_beats:
        return _struck(beat, cues.onset[stretch.frames])
    if stretch.octaves_above_heard < -0.7 and downbeat is not None:
        return np.asarray(beat * (0.7 + 0.3 * downbeat[stretch.frames]))
    return beat


def _is_pulse(weights: Floats) -> bool:
    if weights[1:-1].sum() < LEAST_INNER_WEIGHT:
        return False
    return bool(np.quantile(smooth(weights, 9), 0.7) >= WEAKEST_PULSE)


def _misses_attacks(frames: Ints, attack: Floats) -> bool:
    """Whether two beats in a row meet no attack, though there is a clear one between them."""
    is_missed = peaks_at(attack, frames / FRAME_RATE_HZ) < FAINT_ONSET
    return bool(
        (is_missed[1:] & is_missed[:-1] & (np.maximum.reduceat(attack, frames)[:-1] > CLEAR_BEAT)).any()
    )


def bends(frames: Ints) -> NDArray[np.bool_]:
    """For each beat, whether the lengths around it differ by more than rounding explains."""
    lengths = sliding_window_view(np.pad(np.diff(frames), BEND_BEATS, mode="edge"), 2 * BEND_BEATS)
    return np.asarray(np.ptp(lengths, axis=1) > 2 + BENT * lengths.min(axis=1))


def _is_free(stiff: Ints, strength: Floats) -> bool:
    """Whether even the beats that try to keep time cannot. One large step does not make it so."""
    lengths = np.log(stiff[2:] - stiff[:-2])
    changes = np.abs(lengths[2:] - lengths[:-2]).clip(0, 5 * RUBATO_CHANGE)
    return len(changes) > 2 and bool(changes.mean() > RUBATO_CHANGE and strength[stiff].mean() < RUBATO_BEAT)


def _slows(strength: Floats, frames: Ints) -> NDArray[np.bool_]:
    """For each beat, whether it is one of several clear ones that each come a little later."""
    growth = np.diff(np.log(np.diff(frames)))
    grows = (growth > SLOWING_GROWTH[0]) & (growth < SLOWING_GROWTH[1]) & (strength[frames[2:]] > CLEAR_BEAT)
    return np.pad(within_windows(grows, SLOWING_BEATS, SLOWING_BEATS), (2, 0)) if len(grows) else frames < 0


def _spliced(stiff: Ints, strength: Floats, supple: Ints, struck: Floats) -> tuple[Ints, Floats]:
    """The stiff beats, but the supple ones where these meet onsets that those miss; and their strength."""
    nearest = np.searchsorted((supple[1:] + supple[:-1]) / 2, stiff)
    shared = np.flatnonzero(np.abs(supple[nearest] - stiff) <= 1)
    kept, done, is_bent, slows = [], 0, bends(stiff), _slows(struck, supple)
    strength = strength.copy()
    for first, last in pairwise(shared.tolist()):
        others = slice(nearest[first] + 1, nearest[last])
        if last - first < 2 or not len(supple[others]):
            continue
        gain = struck[supple[others]].sum() - struck[stiff[first + 1 : last]].sum()
        is_clearer = is_bent[first : last + 1].any() and strength[supple[others]].mean() > CLEAR_BEAT
        if gain > CLEARER * (last - first - 1) * (
            0.5 if slows[others].any() else 1 if is_clearer else np.inf
        ):
            kept += [stiff[done : first + 1], supple[others]]
            done, passage = last, slice(stiff[first] + 2, stiff[last] - 1)
            strength[passage] = struck[passage]
    return np.concatenate([*kept, stiff[done:]]), strength


def on_peaks(strength: Floats, frames: Ints) -> tuple[Floats, Floats]:
    """Each beat's time on its own peak, to a fraction of a frame, and that peak's height."""
    nearby = (frames[:, None] + [0, -1, 1]).clip(0, len(strength) - 1)
    peaks = nearby[np.arange(len(frames)), strength[nearby].argmax(axis=1)]
    return peak_positions(np.log(strength + 1e-4), peaks) / FRAME_RATE_HZ, strength[peaks].astype(np.float64)
