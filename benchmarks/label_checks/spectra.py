"""A plain spectrogram, apart from the product's own."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from scipy.signal import stft

from leadline.music.units import Floats

SAMPLE_RATE_HZ, WINDOW_SAMPLES, HOP_SAMPLES, FFT_SAMPLES = 16_000, 1024, 160, 8192
FLOOR = 0.003


class Spectrogram(NamedTuple):
    frequencies_hz: Floats
    seconds: Floats
    levels: Floats
    """(frequencies, frames) log magnitudes, against the loudest."""


def spectrogram_of(clip: Path) -> Spectrogram:
    samples = soxr.resample(*soundfile.read(clip, dtype="float32"), SAMPLE_RATE_HZ)
    frequencies_hz, seconds, bins = stft(
        samples, SAMPLE_RATE_HZ, "hann", WINDOW_SAMPLES, WINDOW_SAMPLES - HOP_SAMPLES, FFT_SAMPLES
    )
    return Spectrogram(frequencies_hz, seconds, np.log(np.abs(bins) / np.abs(bins).max() + FLOOR))


def rises(levels: Floats, reach_frames: int) -> Floats:
    """Along the last axis, from so many frames before each to as many after."""
    return np.roll(levels, -reach_frames, axis=-1) - np.roll(levels, reach_frames, axis=-1)
