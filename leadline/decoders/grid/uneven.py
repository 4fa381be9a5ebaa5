"""Finds bars of five, seven or nine eighths, by the length at which the rhythm repeats."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from leadline.decoders.curves import smooth
from leadline.decoders.grid.bar_lengths import ROW_PULSES, bar_features
from leadline.decoders.grid.cues import Cues, frames_at, peaks_at
from leadline.decoders.grid.stretches import Stretch
from leadline.decoders.judging import judge
from leadline.decoders.viterbi import best_sticky_path, runs
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.meter import Meter, usual_grouping
from leadline.music.units import Floats, Ints

UNEVEN_EIGHTHS = (5, 7, 9)
# Even bars beside uneven ones are counted in eighths too, until the barline between them is known.
IN_QUARTERS = {Meter(8, 8, (8,)): Meter(4, 4), Meter(6, 8, (6,)): Meter(3, 4)}
EIGHTHS_BPM = (150.0, 480.0)
# Beats that were heard at this rate or more, five or seven to the bar, are eighths.
FASTEST_QUARTERS_BPM = 205.0
WINDOW_FRAMES, HOP_FRAMES, LONGEST_LAG_FRAMES = 400, 100, 300
# So many at a time, since the transforms of two hours would take 200 MB.
BLOCK_WINDOWS = 128
# Nats: the most that a row can say for or against an uneven bar, and the cost of a change.
MOST_MARGIN, CHANGE_COST = 6.0, 15.0
PULSE_REACH = 8
EIGHTHS_WEIGHTS = Path(__file__).with_name("eighths.npz")
BAR_EIGHTHS = np.array([*(meter.numerator for meter in IN_QUARTERS), *UNEVEN_EIGHTHS])
GROUPINGS = {
    5: ((3, 2), (2, 3)),
    7: ((2, 2, 3), (3, 2, 2), (2, 3, 2)),
    9: ((2, 2, 2, 3), (3, 2, 2, 2), (2, 3, 2, 2), (2, 2, 3, 2)),
}
# Accents must be this much clearer to overrule the usual grouping.
USUAL_GROUPING_REWARD = 0.03
FASTER_REWARD = 0.2
_COMB = np.arange(1, 11)


def with_eighths(cues: Cues, stretch: Stretch) -> list[Stretch]:
    """The stretch, parted where it has uneven bars, which are counted in eighths."""
    if stretch.meter and stretch.meter.counts_eighths:
        eighths_bpm = _stated_eighths_bpm(_repeats(cues, stretch), stretch, stretch.meter)
        return [replace(stretch, level_bpm=eighths_bpm)]
    if stretch.meter or not (candidates := possible_eighths(cues, stretch)):
        return [stretch]
    readings = [(one, judge(EIGHTHS_WEIGHTS, bar_features(cues, one, BAR_EIGHTHS))) for one in candidates]
    seconds, logits = max(readings, key=lambda reading: _margins(reading[1]).max(axis=1).mean())
    path = best_sticky_path(_margins(logits), np.full(len(logits), CHANGE_COST))
    if not path.any():
        return [stretch]
    eighths_bpm = 60 / float(np.median(np.diff(seconds)))
    edges = frames_at(seconds[[ROW_PULSES * first for first, _ in runs(path)]]).tolist()
    parts: list[Stretch] = []
    for (first, end), end_frame in zip(runs(path), [*edges[1:], stretch.end_frame], strict=True):
        if path[first]:
            meter = Meter(eighths := UNEVEN_EIGHTHS[path[first] - 1], 8, usual_grouping(eighths))
        else:
            meter = list(IN_QUARTERS)[logits[first:end, : len(IN_QUARTERS)].sum(axis=0).argmax()]
        part = replace(stretch, end_frame=end_frame, level_bpm=eighths_bpm, meter=meter)
        parts.append(
            replace(part, first_frame=parts[-1].end_frame, starts_as_stated=False) if parts else part
        )
    return parts


def possible_eighths(cues: Cues, stretch: Stretch) -> list[Floats]:
    """Rows of times. The beat heard is an eighth, a group of two or three, or half a bar."""
    if stretch.end_frame - stretch.first_frame < WINDOW_FRAMES:
        return []
    repeats, slowest = _repeats(cues, stretch), 0.93 if stretch.heard_bpm > FASTEST_QUARTERS_BPM else 1.8
    ranges = (_periods(*np.multiply(ratios, stretch.heard_bpm)) for ratios in pairwise((slowest, 3.2, 4.4)))
    periods = [one[_at(repeats, one[:, None] * _COMB).sum(axis=1).argmax()] for one in ranges if len(one)]
    onset = cues.onset[stretch.frames] + cues.beats.beat[stretch.frames]
    return [(stretch.first_frame + _pulse_frames(onset, period)) / FRAME_RATE_HZ for period in periods]


def _pulse_frames(onset: Floats, period_frames: float) -> Floats:
    """In step with the onsets nearby, so that they follow a drifting tempo."""
    frames = np.arange(len(onset))
    turned = onset * np.exp(-2j * np.pi * frames / period_frames)
    drift = np.unwrap(np.angle(smooth(turned, 2 * round(PULSE_REACH * period_frames) + 1))) / (2 * np.pi)
    counts = np.maximum.accumulate(frames / period_frames + drift)
    return np.asarray(np.interp(np.arange(np.ceil(counts[0]), counts[-1]), counts, frames))


def _margins(logits: Floats) -> Floats:
    """(rows, 1 + `UNEVEN_EIGHTHS`): 0 for even bars, and how much likelier each uneven one is."""
    even, uneven = np.hsplit(logits, [len(IN_QUARTERS)])
    margins = (uneven - even.max(axis=1, keepdims=True)).clip(-MOST_MARGIN, MOST_MARGIN)
    return np.pad(margins, ((0, 0), (1, 0)))


def grouped(meter: Meter, cues: Cues, seconds: Floats, places: Ints) -> Meter:
    """The meter with the grouping whose groups start on the accents of those eighths."""
    if meter.numerator not in GROUPINGS or len(seconds) < meter.numerator:
        return meter
    rises = peaks_at(cues.rises, seconds)
    accents = sum(
        curve / (curve.mean() + 1e-6) for curve in (rises[:, :3].mean(axis=1), rises.mean(axis=1))
    ) / 2 + 2 * peaks_at(cues.beats.beat, seconds)
    counts = np.bincount(places, minlength=meter.numerator)
    profile = np.bincount(places, accents, meter.numerator) / np.maximum(counts, 1)

    def fit(grouping: tuple[int, ...]) -> float:
        return float(
            profile[np.cumsum(grouping[:-1])].mean() + USUAL_GROUPING_REWARD * (grouping == meter.grouping)
        )

    return replace(meter, grouping=max(GROUPINGS[meter.numerator], key=fit))


def _stated_eighths_bpm(repeats: Floats, stretch: Stretch, meter: Meter) -> float:
    """A stated tempo may count the eighths, the quarters or the dotted quarters."""
    ratios = np.array([1, 2, 3] if stretch.stated_bpm else [1, 2, 7 / 3, 2.5, 3, 3.5, 4])
    rates_bpm = (ratios * (stretch.stated_bpm or stretch.heard_bpm))[:, None] * np.linspace(0.94, 1.06, 49)
    slowest_bpm = 0 if stretch.stated_bpm else min(EIGHTHS_BPM[0], rates_bpm.max() - 1)
    rates_bpm = rates_bpm[(rates_bpm > slowest_bpm) & (rates_bpm < EIGHTHS_BPM[1])]
    periods = 60 * FRAME_RATE_HZ / rates_bpm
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
    return np.asarray(np.mean(sums, axis=0) * len(sums) / len(windows))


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
    """Between frames, on the last axis; 0 beyond the longest lag."""
    below, above = (repeats.take(lags.astype(int) + step, axis=-1, mode="clip") for step in (0, 1))
    return np.asarray((below + (above - below) * (lags % 1)) * (lags < LONGEST_LAG_FRAMES - 1))
