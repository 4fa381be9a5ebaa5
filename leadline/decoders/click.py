"""Tells whether beats were played to a click, and finds that click's exact tempo."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leadline.units import Floats

ON_CLICK_SECONDS = 0.04
# Players scatter about a click but do not wander from it: the local median stays this near.
WANDER_SECONDS = 0.016
# Nobody stays on one grid for this long without a click, so from here on more wander is allowed.
SURELY_CLICKED_SECONDS = 60
WANDER_BEATS = 9
# A round tempo is taken if it moves the first and the last beat by less than this.
ROUNDING_SECONDS = 0.006


@dataclass(frozen=True)
class Click:
    tempo_bpm: float
    origin_seconds: float
    throughout: bool
    """False where a part of the music, such as a slowing ending, leaves the click."""

    def beats_between(self, first_seconds: float, last_seconds: float) -> Floats:
        period = 60 / self.tempo_bpm
        first, last = (
            round((seconds - self.origin_seconds) / period) for seconds in (first_seconds, last_seconds)
        )
        seconds = self.origin_seconds + np.arange(first, last + 1) * period
        seconds = seconds[seconds > -ON_CLICK_SECONDS]
        # A beat at the very start may measure a little before it.
        return np.asarray(seconds - seconds[0] if -0.008 < seconds[0] < 0 else seconds)


def fit_click(seconds: Floats, weights: Floats) -> Click | None:
    """None unless most of the weight of the beats lies on one even grid."""
    period, origin = _coarse_grid(seconds, weights)
    for reach_seconds in (2 * ON_CLICK_SECONDS, ON_CLICK_SECONDS, ON_CLICK_SECONDS):
        places = np.round((seconds - origin) / period)
        on_click = np.abs(seconds - origin - places * period) < reach_seconds
        if on_click.sum() < 4 or np.average(on_click, weights=weights) < 0.6:
            return None
        period, origin = np.polyfit(places[on_click], seconds[on_click], 1, w=weights[on_click])
    errors = seconds - origin - places * period
    windows = sliding_window_view(errors[on_click], min(WANDER_BEATS, int(on_click.sum())))
    span_seconds = float(np.ptp(seconds[on_click]))
    allowed_seconds = WANDER_SECONDS * np.clip(span_seconds / SURELY_CLICKED_SECONDS, 1, 1.8)
    if np.quantile(np.abs(np.median(windows, axis=1)), 0.92) > allowed_seconds:
        return None
    tempo_bpm = _roundest(60 / period, span_seconds)
    origin = np.average((seconds - places * 60 / tempo_bpm)[on_click], weights=weights[on_click] ** 2)
    # A stretch tracked on the off-beat is still on the click; a run of clear beats elsewhere is not.
    off_beat = np.abs(np.abs(errors) - period / 2) < ON_CLICK_SECONDS
    astray = weights * (np.abs(errors) > 1.5 * ON_CLICK_SECONDS) * ~off_beat
    leaves = np.convolve(astray, np.ones(6)).max() > 2.8 or np.sum(weights * off_beat) > 0.25 * weights.sum()
    return Click(tempo_bpm, float(origin), throughout=not leaves)


def _coarse_grid(seconds: Floats, weights: Floats) -> tuple[float, float]:
    """The period, near the usual gap, at which the beats' phases agree best; and that phase in seconds."""
    step = min(4, len(seconds) - 1)
    usual_hz = step / np.median(seconds[step:] - seconds[:-step])
    rate_hz = 25
    size = 1 << int(np.log2(16 * rate_hz * (seconds[-1] + 1)) + 1)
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
