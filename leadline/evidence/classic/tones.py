"""Reference tones: synthesised, or the user's recordings."""

import io

import numpy as np

from leadline.audio import AudioInput, decode
from leadline.errors import AudioError
from leadline.evidence.spectra import HOP_SAMPLES, SAMPLE_RATE_HZ, frame_rms
from leadline.music.units import Floats, midi_to_hz
from leadline.options import Reference

_PARTIALS = 12
# A soundboard hardly radiates the lowest fundamentals.
_WEAK_BELOW_HZ = 25.0
_RECORDING_SECONDS = 10.0


def synthesised_tone(pitch: float, length: int, *, damped: bool) -> Floats:
    """A piano-like string. Damped, its high partials die fast, so they match strings a few cents off."""
    numbers = np.arange(1, _PARTIALS + 1)
    partials_hz = numbers * midi_to_hz(pitch)
    amplitudes = np.where(numbers == 1, 0.6, numbers ** -np.interp(pitch, (60, 84), (1.0, 1.5)))
    amplitudes *= (partials_hz < SAMPLE_RATE_HZ / 2) / np.hypot(1, (_WEAK_BELOW_HZ / partials_hz) ** 2)
    decays_per_second = np.maximum(2, damped * 0.02 * (partials_hz - 500))
    # A partial that dies sooner starts louder, and so keeps its weight in the match.
    amplitudes *= np.hypot(1, decays_per_second / 8) ** 0.75
    seconds = np.arange(length, dtype=np.float32) / SAMPLE_RATE_HZ
    waves = np.sin(np.outer(2 * np.pi * partials_hz.astype(np.float32), seconds))
    waves *= np.exp(-np.outer(decays_per_second.astype(np.float32), seconds).clip(max=30))
    return np.asarray(amplitudes.astype(np.float32) @ waves)


def recorded_tone(reference: Reference) -> Floats:
    """A recording from where it starts to sound to where it has died away, with a peak of 1."""
    source = AudioInput(io.BytesIO(reference.audio), name=f"reference {reference.name}")
    samples = decode(source, sample_rate_hz=SAMPLE_RATE_HZ, end_seconds=_RECORDING_SECONDS).samples
    levels = frame_rms(samples)
    if levels.max() < 1e-5:
        raise AudioError(f"reference {reference.name} is silent in its first {_RECORDING_SECONDS:g} s")
    loud = np.flatnonzero(levels > 0.1 * levels.max())
    return np.asarray(samples[loud[0] * HOP_SAMPLES : (loud[-1] + 1) * HOP_SAMPLES] / np.abs(samples).max())
