"""The constant-Q transform of Brown (1991): 84 bins, 12 an octave, from 32.70 Hz."""

from functools import lru_cache

import numpy as np

from leadline.evidence.classic.framing import beat_starts, frame_blocks, hann, span_at, span_means, unit_gain
from leadline.evidence.classic.templates import chord_seconds
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, Ints, midi_to_hz

PITCHES = np.arange(24, 108)
# Cycles in each window: with this many, a Hann window's first null falls on the next semitone.
_CYCLES = 2 / (2 ** (1 / 12) - 1)


def transform(samples: Floats, centre_seconds: Floats, tuning_cents: float) -> Floats:
    """(frames, `PITCHES`) amplitudes."""
    centres = np.round(centre_seconds * SAMPLE_RATE_HZ).astype(int)
    octaves = []
    for kernels in _octave_kernels(tuning_cents):
        blocks = frame_blocks(samples, centres - len(kernels) // 2, len(kernels))
        octaves.append(np.concatenate([np.abs((block @ kernels).view(np.complex64)) for block in blocks]))
    return np.hstack(octaves)


def beat_means(sound: Sound, beat_seconds: Floats) -> tuple[Floats, Ints]:
    """(beats, `PITCHES`) mean amplitudes, and the beat in which each frame of chord evidence lies."""
    seconds = chord_seconds(sound)
    beats = span_at(beat_starts(sound, beat_seconds), seconds)
    amplitudes = transform(sound.samples, seconds, sound.tuning_cents) * unit_gain(sound)
    return span_means(amplitudes, beats), beats


@lru_cache(maxsize=2)
def _octave_kernels(tuning_cents: float) -> list[Floats]:
    """For each octave (samples, 24): the real and the imaginary part of each of its bins, in turn."""
    octaves = []
    for frequencies_hz in midi_to_hz(PITCHES + tuning_cents / 100).reshape(-1, 12):
        lengths = np.round(_CYCLES * SAMPLE_RATE_HZ / frequencies_hz).astype(int)
        kernels = np.zeros((lengths[0], 12), np.complex64)
        for index, length in enumerate(lengths):
            wave = np.exp(2j * np.pi * frequencies_hz[index] * np.arange(length) / SAMPLE_RATE_HZ)
            kernels[(lengths[0] - length) // 2 :, index][:length] = hann(length) * wave
        octaves.append(kernels.view(np.float32))
    return octaves
