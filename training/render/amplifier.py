"""A guitar amplifier: all strings are clipped together, which a soundfont's distorted notes are not."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy import signal

from leadline.evidence.spectra import SAMPLE_RATE_HZ, loud_rms
from leadline.music.units import Floats, db_to_amplitude

# Clipping at the plain rate would fold its harmonics back as noise.
OVERSAMPLING = 3


def overdriven(rng: Generator, samples: Floats) -> Floats:
    """From a crunch to a fuzz, double-tracked half the time, at a loud RMS of 1."""
    sound = _one_track(rng, samples)
    if rng.random() < 0.5:
        at = np.arange(len(samples))
        delay_seconds = 0.012 + 0.002 * np.sin(at / SAMPLE_RATE_HZ * rng.uniform(1, 4))
        sound = sound + _one_track(rng, np.interp(at - delay_seconds * SAMPLE_RATE_HZ, at, samples))
    return np.asarray(sound / (loud_rms(sound) + 1e-6), np.float32)


def _one_track(rng: Generator, samples: Floats) -> Floats:
    tight = _filtered(samples, 1, rng.uniform(80, 700), "highpass")
    driven = soxr.resample(
        tight * db_to_amplitude(rng.uniform(3, 26)) / (loud_rms(tight) + 1e-6), 1, OVERSAMPLING
    )
    # A valve clips one side first, which adds even harmonics.
    bias = rng.uniform(0, 0.5)
    clipped = soxr.resample(np.tanh(driven + bias) - np.tanh(bias), OVERSAMPLING, 1)
    return _filtered(clipped, 2, (rng.uniform(60, 110), rng.uniform(2500, 5500)), "bandpass")


def _filtered(samples: Floats, order: int, corners_hz: float | tuple[float, float], kind: str) -> Floats:
    sections = signal.butter(order, corners_hz, kind, fs=SAMPLE_RATE_HZ, output="sos")
    return np.asarray(signal.sosfilt(sections, samples), np.float32)
