"""Finds the eighths, which are the only even pulse of an uneven bar."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from leadline.decoders.curves import smooth
from leadline.decoders.grid.bar_lengths import ROW_PULSES, bar_features
from leadline.decoders.grid.cues import Cues, frames_at
from leadline.decoders.grid.stretches import Stretch
from leadline.decoders.viterbi import runs
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.meter import Meter
from leadline.music.units import Floats, Ints, median_bpm

UNEVEN_EIGHTHS = (5, 7, 9)
# Even bars beside uneven ones are counted in eighths too, until the barline between them is known.
IN_QUARTERS = {Meter(8, 8, (8,)): Meter(4, 4), Meter(6, 8, (6,)): Meter(3, 4)}
BAR_EIGHTHS = np.array([*(meter.numerator for meter in IN_QUARTERS), *UNEVEN_EIGHTHS])
EIGHTHS_BPM = (126.0, 480.0)
# Beats that were heard at this rate or more, five or seven to the bar, are eighths.
FASTEST_QUARTERS_BPM = 205.0
# A faster beat is no half note, so its quarters are sixteenths, and the judge is spared them.
FASTEST_HALVES_BPM, SAME_PERIOD = 85.0, 0.04
WINDOW_FRAMES, HOP_FRAMES, LONGEST_LAG_FRAMES = 400, 200, 300
# So many at a time, since the transforms of two hours would take 200 MB.
BLOCK_WINDOWS = 128
STEADY_REACH_EIGHTHS = 8
FASTER_REWARD = 0.2
_COMB = np.arange(1, 11)


class Eighths(NamedTuple):
    seconds: Floats
    features: Floats
    """`bar_features`, for bars of `BAR_EIGHTHS`."""

    @property
    def bpm(self) -> float:
        return median_bpm(self.seconds)

    def parts(self, stretch: Stretch, path: Ints) -> list[Stretch]:
        """One for each run of a path through the rows."""
        edges = [int(frames_at(self.seconds[ROW_PULSES * first])) for first, _ in runs(path)[1:]]
        ends = [*edges, stretch.end_frame]
        return [replace(stretch, end_frame=ends[0])] + [
            replace(stretch, first_frame=first, end_frame=end, starts_as_stated=False)
            for first, end in zip(edges, ends[1:], strict=True)
        ]


def candidate_eighths(cues: Cues, stretch: Stretch) -> list[Eighths]:
    """None where the meter is stated."""
    rows = [] if stretch.meter else possible_eighths(cues, stretch)
    return [Eighths(seconds, bar_features(cues, seconds, BAR_EIGHTHS)) for seconds in rows]


def possible_eighths(cues: Cues, stretch: Stretch) -> list[Floats]:
    """Rows of times. The beat heard is an eighth, a group of two or three, or half a bar."""
    if stretch.end_frame - stretch.first_frame < WINDOW_FRAMES:
        return []
    repeats, slowest = _repeats(cues, stretch), 0.93 if stretch.heard_bpm > FASTEST_QUARTERS_BPM else 1.8
    ranges = (_periods(*np.multiply(ratios, stretch.heard_bpm)) for ratios in pairwise((slowest, 3.2, 4.4)))
    periods = [one[_at(repeats, one[:, None] * _COMB).sum(axis=1).argmax()] for one in ranges if len(one)]
    if stretch.heard_bpm > FASTEST_HALVES_BPM:
        sixteenth_frames = 60 * FRAME_RATE_HZ / stretch.heard_bpm / 4
        periods = [period for period in periods if abs(period / sixteenth_frames - 1) > SAME_PERIOD]
    return [pulses_of(cues, stretch, period) for period in periods]


def pulses_of(cues: Cues, stretch: Stretch, period_frames: float) -> Floats:
    """Their times, in step with the onsets nearby, so that they follow a drifting tempo."""
    onset = cues.onset[stretch.frames] + cues.beats.beat[stretch.frames]
    frames, width = np.arange(len(onset)), 2 * round(STEADY_REACH_EIGHTHS * period_frames) + 1
    drift = np.unwrap(np.angle(smooth(onset * np.exp(-2j * np.pi * frames / period_frames), width)))
    counts = np.maximum.accumulate(frames / period_frames + drift / (2 * np.pi))
    pulses = np.interp(np.arange(np.ceil(counts[0]), counts[-1]), counts, frames)
    return np.asarray((stretch.first_frame + pulses) / FRAME_RATE_HZ)


def stated_eighths_bpm(cues: Cues, stretch: Stretch, meter: Meter) -> float:
    """A stated tempo may count the eighths, the quarters or the dotted quarters."""
    ratios = np.array([1, 2, 3] if stretch.stated_bpm else [1, 2, 7 / 3, 2.5, 3, 3.5, 4])
    rates_bpm = (ratios * (stretch.stated_bpm or stretch.heard_bpm))[:, None] * np.linspace(0.94, 1.06, 49)
    slowest_bpm = 0 if stretch.stated_bpm else min(EIGHTHS_BPM[0], rates_bpm.max() - 1)
    rates_bpm = rates_bpm[(rates_bpm > slowest_bpm) & (rates_bpm < EIGHTHS_BPM[1])]
    periods, repeats = 60 * FRAME_RATE_HZ / rates_bpm, _repeats(cues, stretch)
    eighths = _at(repeats, periods[:, None] * np.arange(1, meter.numerator)).mean(axis=1)
    # What repeats after one bar also repeats after two, so the faster reading wins a tie.
    bars = _at(repeats, periods * meter.numerator) + FASTER_REWARD * np.log2(rates_bpm)
    return float(rates_bpm[(eighths + bars).argmax()])


def _periods(slowest_bpm: float, fastest_bpm: float) -> Floats:
    low, high = np.log(np.clip([slowest_bpm, fastest_bpm], *EIGHTHS_BPM)).tolist()
    rates_bpm = np.exp(np.arange(low, high, 0.002))
    return np.asarray(60 * FRAME_RATE_HZ / rates_bpm)


def _repeats(cues: Cues, stretch: Stretch) -> Floats:
    """By lag in frames, the mean local autocorrelation of the bands' onsets and of the downbeats."""
    beat, downbeat = cues.beats.beat[stretch.frames], cues.beats.downbeat
    bars = beat * (1 if downbeat is None else downbeat[stretch.frames])
    curves = np.column_stack([cues.rises[stretch.frames], bars]).astype(np.float32)
    curves = np.pad(curves, ((0, max(WINDOW_FRAMES - len(curves), 0)), (0, 0)))
    windows = np.lib.stride_tricks.sliding_window_view(curves, WINDOW_FRAMES, axis=0)[::HOP_FRAMES]
    firsts = range(0, len(windows), BLOCK_WINDOWS)
    sums = [_autocorrelations(windows[first : first + BLOCK_WINDOWS]).sum(axis=0) for first in firsts]
    return np.asarray(np.sum(sums, axis=0) / len(windows))


def _autocorrelations(windows: Floats) -> Floats:
    windows = windows - windows.mean(axis=2, keepdims=True)
    windows /= np.linalg.norm(windows, axis=2, keepdims=True) + 1e-3
    weights = np.array([2, 2, 1, 1, 1, 1, 1, 1, 3], np.float32) / 13
    size = 720
    # Any norm but the default keeps NumPy's transform in single precision.
    powers = weights @ np.abs(np.fft.rfft(windows, size, norm="ortho")) ** 2
    # Blurred by a frame or so, which forgives a lag between two frames and a little drift.
    powers = powers * np.exp(-0.5 * (2 * np.pi * np.fft.rfftfreq(size) * 1.2) ** 2)
    repeats = np.fft.irfft(powers, size)[:, :LONGEST_LAG_FRAMES]
    overlap = 1 - np.arange(LONGEST_LAG_FRAMES) / WINDOW_FRAMES
    return np.asarray(repeats / (repeats[:, :1] + 1e-9) / overlap)


def _at(repeats: Floats, lags: Floats) -> Floats:
    """Between frames; 0 beyond the longest lag."""
    return np.asarray(np.interp(lags, np.arange(len(repeats)), repeats) * (lags < LONGEST_LAG_FRAMES - 1))
