"""Tempo by `autocorrelation`: the lags at which the onset curve repeats."""

import numpy as np

from leadline.classic.framing import frame_seconds, local_maxima, magnitude_blocks, smooth, unit_gain
from leadline.evidence import FRAME_RATE_HZ, BeatEvidence
from leadline.options import FASTEST_BPM, SLOWEST_BPM
from leadline.signal import Signal
from leadline.spectra import SAMPLE_RATE_HZ
from leadline.units import Floats, amplitude_to_db

CURVE_RATE_HZ = 2 * FRAME_RATE_HZ
BLOCK_SAMPLES = 512
BAND_EDGES_HZ = (30, 90, 150, 250, 400, 600, 900, 1300, 2000, 3000, 4500, 8000)
_FLOOR_DB = -40.0


def beat_evidence(signal: Signal) -> BeatEvidence:
    onsets = onset_curve(signal)
    return BeatEvidence(_beat_strength(onsets))


def onset_curve(signal: Signal) -> Floats:
    first_bins = np.round(np.array(BAND_EDGES_HZ[:-1]) * BLOCK_SAMPLES / SAMPLE_RATE_HZ).astype(int)
    blocks = magnitude_blocks(signal.samples, frame_seconds(signal, CURVE_RATE_HZ), BLOCK_SAMPLES)
    power = [np.add.reduceat((block * unit_gain(signal)) ** 2, first_bins, axis=1) for block in blocks]
    low_passed = np.array([smooth(rms, np.hanning(5)) for rms in np.sqrt(np.concatenate(power)).T])
    level_db = amplitude_to_db(low_passed + 10 ** (_FLOOR_DB / 20))
    return np.diff(level_db, prepend=level_db[:, :1]).clip(min=0).mean(axis=0)


def _beat_strength(onsets: Floats) -> Floats:
    peaks = smooth(onsets, np.hanning(5))
    above = (peaks - smooth(onsets, np.hanning(51))).clip(min=0)[::2]
    return (0.02 + 0.93 * np.tanh(above / max(np.percentile(above, 98), 0.5))).astype(np.float32)
