"""What each network is fed. Training calls these same functions."""

import numpy as np

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.spectra import BINS_PER_SEMITONE, Spectra
from leadline.music.units import Floats

CHORD_FRAME_STEP = 5
CHORD_FRAME_RATE_HZ = FRAME_RATE_HZ / CHORD_FRAME_STEP
# The melody network's pitch axis: C2 to C7, in thirds of a semitone.
MELODY_LOWEST_PITCH = 36
MELODY_PITCH_COUNT = 61

_KNEE_GAIN = 150
_BASS_SEMITONES = slice(3, 39)
_TREBLE_SEMITONES = slice(27, 75)


def compress(magnitudes: Floats) -> Floats:
    """Logarithmic over 50 dB or so, and about 1 at a loud partial."""
    levels = magnitudes * _KNEE_GAIN
    levels += 1
    np.log(levels, out=levels)
    levels *= 0.25
    return np.asarray(levels)


def beat_features(spectra: Spectra) -> Floats:
    """(frames, 88): the mel bands, then a bass and a treble chroma from C."""
    semitones = compress(spectra.long[:, 1::BINS_PER_SEMITONE])
    chromas = [
        semitones[:, band].reshape(len(semitones), -1, 12).mean(axis=1)
        for band in (_BASS_SEMITONES, _TREBLE_SEMITONES)
    ]
    return np.concatenate([compress(spectra.mel), *chromas], axis=1)


def chord_magnitudes(spectra: Spectra, fine: Floats) -> Floats:
    """(frames / 5, 2, bins): the mean of the five long spectra around every fifth frame, and its fine one."""
    padded = np.pad(spectra.long, ((2, 2), (0, 0)), mode="edge")
    count = len(padded) // CHORD_FRAME_STEP
    means = padded[: count * CHORD_FRAME_STEP].reshape(count, CHORD_FRAME_STEP, -1).mean(axis=1)
    return np.stack([means, fine], axis=1)


def pitch_features(spectra: Spectra) -> Floats:
    """(frames, 2, bins): the short and the long spectrum."""
    return compress(np.stack([spectra.short, spectra.long], axis=1))
