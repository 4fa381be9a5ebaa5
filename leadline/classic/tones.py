"""Reference tones: synthesised, or the user's recordings."""

import io

import numpy as np

from leadline.audio import AudioInput, decode
from leadline.errors import AudioError
from leadline.options import Reference
from leadline.spectra import HOP_SAMPLES, SAMPLE_RATE_HZ, frame_rms
from leadline.units import Floats, midi_to_hz

_PARTIALS = 12
_WEAK_BELOW_HZ = 45.0
_RECORDING_SECONDS = 10.0


def synthesised_tone(pitch: float, length: int) -> Floats:
    """A struck string: its partials weaken upwards, the faster the higher the note."""
    seconds = np.arange(length, dtype=np.float32) / SAMPLE_RATE_HZ
    numbers = np.arange(1, _PARTIALS + 1)
    partials_hz = numbers * midi_to_hz(pitch)
    roll_off = numbers ** -np.interp(pitch, (48, 84), (0.5, 1.5))
    # A soundboard hardly radiates the lowest fundamentals.
    amplitudes = (
        roll_off / np.hypot(1, (_WEAK_BELOW_HZ / partials_hz) ** 2) * (partials_hz < SAMPLE_RATE_HZ / 2)
    )
    waves = np.sin((2 * np.pi * partials_hz).astype(np.float32)[:, None] * seconds)
    return np.asarray(amplitudes.astype(np.float32) @ waves * np.exp(-2 * seconds))


def recorded_tone(reference: Reference) -> Floats:
    """A recording from where it starts to sound to where it has died away, with a peak of 1."""
    source = AudioInput(io.BytesIO(reference.audio), name=f"reference {reference.name}")
    samples = decode(source, sample_rate_hz=SAMPLE_RATE_HZ, end_seconds=_RECORDING_SECONDS).samples
    levels = frame_rms(samples)
    if levels.max() < 1e-5:
        raise AudioError(f"reference {reference.name} is silent in its first {_RECORDING_SECONDS:g} s")
    loud = np.flatnonzero(levels > 0.1 * levels.max())
    return np.asarray(samples[loud[0] * HOP_SAMPLES : (loud[-1] + 1) * HOP_SAMPLES] / np.abs(samples).max())
