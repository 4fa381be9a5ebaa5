"""Tells music from silence and noise, in which the methods would otherwise name something."""

import numpy as np

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.classic.framing import frame_seconds, magnitude_blocks, smooth, span_at, unit_gain
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ, frame_rms
from leadline.music.units import Floats

# 40 dB under the recording's loud passages.
_SILENT_LEVEL = 0.01
_RATE_HZ = 10
_WINDOW_SAMPLES = 4096
_BINS_PER_BAND = 32
_HIGHEST_HZ = 4500
# Noise's highest bin is about 3.5 times the median of its band.
_LEAST_PROMINENCE = 4.5


def has_tones(sound: Sound, seconds: Floats) -> Floats:
    """1 at those times where the recording is neither silent nor mere noise, else 0."""
    levels = frame_rms(sound.samples) * unit_gain(sound)
    is_loud = levels[np.minimum((seconds * FRAME_RATE_HZ).astype(int), len(levels) - 1)] > _SILENT_LEVEL
    centres = frame_seconds(sound, _RATE_HZ)
    is_tonal = smooth(np.log1p(_prominence(sound, centres)), np.ones(9)) > np.log1p(_LEAST_PROMINENCE)
    return np.asarray(is_loud & is_tonal[span_at(centres, seconds)], np.float32)


def _prominence(sound: Sound, seconds: Floats) -> Floats:
    """(frames,) the most that any bin stands over the median of its band."""
    band_count = _HIGHEST_HZ * _WINDOW_SAMPLES // SAMPLE_RATE_HZ // _BINS_PER_BAND
    prominence = []
    for block in magnitude_blocks(sound.samples, seconds, _WINDOW_SAMPLES):
        bands = np.sort(block[:, 6:][:, : band_count * _BINS_PER_BAND].reshape(len(block), band_count, -1))
        floor = bands[:, :, _BINS_PER_BAND // 2] + 1e-3 * block.max(axis=1, keepdims=True) + 1e-20
        prominence.append((bands[:, :, -1] / floor).max(axis=1))
    return np.concatenate(prominence)
