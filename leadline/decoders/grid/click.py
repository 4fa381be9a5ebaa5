"""Tells whether beats were played to a click, and finds that click's exact tempo."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from leadline.decoders.viterbi import runs
from leadline.music.units import Floats

ON_CLICK_SECONDS = 0.04
# Players scatter about a click but do not wander from it: the local median stays this near.
WANDER_SECONDS = 0.016
# Nobody stays on one grid for this long without a click, so from here on the tests loosen, up to twofold.
SURELY_CLICKED_SECONDS = 60
WANDER_BEATS = 9
OFF_BEAT_SHARE = 0.15
# With this much of a click tracked on its other half, the first sound knows the phase better.
DOUBTFUL_SHARE = 0.2
# This much weight off the click, within this many beats, is a passage that leaves it.
ASTRAY_WEIGHT, ASTRAY_BEATS = 2.8, 8
ANCHOR_BEATS = 4
# A long song that comes back to its click never left it, unless the beats between are this clear.
CLEAR_BEAT = 0.65
# A passage that keeps this near the click's tempo and its sixteenths was followed on a syncopation.
SYNCOPATED_SECONDS = 0.012
# A round tempo is taken if it moves the first and the last beat by less than this.
ROUNDING_SECONDS = 0.006


@dataclass(frozen=True)
class Click:
    tempo_bpm: float
    origin_seconds: float
    free_passages: tuple[slice, ...]
    """Of the fitted beats: where the music leaves the click, as in a slowing ending."""

    @property
    def throughout(self) -> bool:
        return not self.free_passages

    def evened(self, seconds: Floats) -> Floats:
        """The fitted beats, replaced by the click's outside the free passages."""
        period = 60 / self.tempo_bpm
        is_anchor = np.abs((seconds - self.origin_seconds + period / 2) % period - period / 2) < period / 6
        for passage in self.free_passages:
            is_anchor[passage] = False
        # A drifting tempo meets the click now and then, but does not stay.
        is_anchor = within_windows(is_anchor, ANCHOR_BEATS, ANCHOR_BEATS)
        is_free = np.zeros(len(seconds), int)
        for first, end in runs(is_anchor.astype(int)):
            is_free[first:end] = any(first <= passage.start < end for passage in self.free_passages)
        return np.concatenate(
            [
                seconds[first:end]
                if is_free[first]
                else self._beats_between(seconds[first], seconds[end - 1])
                for first, end in runs(is_free)
            ]
        )

    def _beats_between(self, first_seconds: float, last_seconds: float) -> Floats:
        period = 60 / self.tempo_bpm
        first, last = (
            round((seconds - self.origin_seconds) / period) for seconds in (first_seconds, last_seconds)
        )
        seconds = self.origin_seconds + np.arange(first, last + 1) * period
        seconds = seconds[seconds > -ON_CLICK_SECONDS]
        # A beat at the very start may measure a little before it.
        return np.asarray(seconds - seconds[0] if -0.008 < seconds[0] < 0 else seconds)


def fit_click(
    seconds: Floats, weights: Floats, first_sound_seconds: float | None = None, *, is_part: bool = False
) -> Click | None:
    """None unless most of the weight of the beats lies on one even grid.

    The fit is to half beats, because a passage that was tracked on the off-beat is still on the click.
    The ends of a part of a piece are heard less exactly, so its tempo is rounded more readily.
    """
    half, origin = _coarse_half_beats(seconds, weights)
    for reach_seconds in (1.5 * ON_CLICK_SECONDS, ON_CLICK_SECONDS, ON_CLICK_SECONDS):
        places = np.round((seconds - origin) / half)
        on_click = np.abs(seconds - origin - places * half) < min(reach_seconds, half / 4)
        if on_click.sum() < 4 or np.average(on_click, weights=weights) < 0.7:
            return None
        half, origin = np.polyfit(places[on_click], seconds[on_click], 1, w=weights[on_click])
    errors = seconds - origin - places * half
    windows = sliding_window_view(errors[on_click], min(WANDER_BEATS, int(on_click.sum())))
    span_seconds = float(np.ptp(seconds[on_click]))
    leeway = float(np.clip(span_seconds / SURELY_CLICKED_SECONDS, 1, 2))
    if np.quantile(np.abs(np.median(windows, axis=1)), 0.92) > WANDER_SECONDS * leeway:
        return None
    odd_share = np.average(places[on_click] % 2, weights=weights[on_click])
    if min(odd_share, 1 - odd_share) > OFF_BEAT_SHARE * leeway**2:
        return None
    phase = round(odd_share)
    if first_sound_seconds is not None and min(odd_share, 1 - odd_share) > DOUBTFUL_SHARE:
        opening = (first_sound_seconds - origin) / half
        if abs(opening - round(opening)) * half < ON_CLICK_SECONDS:
            phase = round(opening) % 2
    places -= phase
    tempo_bpm = _roundest(30 / half, span_seconds / (2 if is_part else leeway))
    origin = np.average((seconds - places * 30 / tempo_bpm)[on_click], weights=weights[on_click] ** 2)
    astray = weights * (np.abs(errors) > min(1.5 * ON_CLICK_SECONDS, half / 3))
    passages = _free_passages(astray, is_long=leeway > 1)
    free = tuple(one for one in passages if not _is_syncopated(seconds[one] - origin, 60 / tempo_bpm))
    return Click(tempo_bpm, float(origin), free)


def _free_passages(astray: Floats, *, is_long: bool) -> tuple[slice, ...]:
    """`astray` is each beat's weight if it is off the click, else 0."""
    is_free = within_windows(astray, ASTRAY_BEATS, ASTRAY_WEIGHT)
    passages = []
    for first, end in runs(is_free.astype(int)):
        if is_free[first]:
            is_faint = np.average(astray[first:end], weights=astray[first:end] > 0) < CLEAR_BEAT
            comes_back = min(first, len(astray) - end) >= ASTRAY_BEATS
            if not (is_long and is_faint and comes_back):
                passages.append(slice(first, end))
    return tuple(passages)


def _is_syncopated(seconds_from_origin: Floats, period: float) -> bool:
    off_sixteenth = (seconds_from_origin + period / 8) % (period / 4) - period / 8
    off_tempo = np.diff(seconds_from_origin) - period
    return all(np.quantile(np.abs(errors), 0.7) < SYNCOPATED_SECONDS for errors in (off_sixteenth, off_tempo))


def within_windows(values: ArrayLike, length: int, least_sum: float) -> NDArray[np.bool_]:
    """Whether each value lies in some window of that length which reaches that sum."""
    window = np.ones(length)
    return np.convolve(np.convolve(np.asarray(values), window) >= least_sum, window, "valid") > 0


def _coarse_half_beats(seconds: Floats, weights: Floats) -> tuple[float, float]:
    """The period, near half the usual gap, at which the beats' phases agree best; and that phase."""
    step = min(4, len(seconds) - 1)
    usual_hz = 2 * step / np.median(seconds[step:] - seconds[:-step])
    rate_hz = 40
    size = 1 << int(np.log2(8 * rate_hz * (seconds[-1] + 1)) + 1)
    spectrum = np.fft.rfft(np.bincount(np.round(seconds.clip(0) * rate_hz).astype(int), weights), size)
    low, high = (int(usual_hz * ratio * size / rate_hz) for ratio in (0.98, 1.02))
    peak = low + int(np.abs(spectrum[low : high + 1]).argmax())
    period = size / rate_hz / peak
    return period, float(-np.angle(spectrum[peak]) / (2 * np.pi) * period)


def _roundest(tempo_bpm: float, span_seconds: float) -> float:
    for step_bpm, patience in ((1.0, 1.0), (0.5, 0.4)):
        rounded = round(tempo_bpm / step_bpm) * step_bpm
        if abs(rounded / tempo_bpm - 1) * span_seconds / 2 < ROUNDING_SECONDS * patience:
            return float(rounded)
    return round(float(tempo_bpm), 2)
