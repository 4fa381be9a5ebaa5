"""Unit conversions. Those of pitch and level take scalars or arrays alike."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def midi_to_hz(pitch: ArrayLike) -> Floats:
    return np.asarray(440.0 * 2.0 ** ((np.asarray(pitch) - 69) / 12))


def hz_to_midi(frequency_hz: ArrayLike) -> Floats:
    return np.asarray(69 + 12 * np.log2(np.asarray(frequency_hz) / 440.0))


def median_bpm(beats_seconds: Floats) -> float:
    return 60 / float(np.median(np.diff(beats_seconds)))


def amplitude_to_db(amplitude: ArrayLike, *, floor_db: float = -120.0) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(amplitude, 10 ** (floor_db / 20))))


def db_to_amplitude(level_db: ArrayLike) -> Floats:
    return np.asarray(10.0 ** (np.asarray(level_db) / 20))
