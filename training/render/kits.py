"""Drum kits put together from recorded hits, so that no two songs have the same kick and snare."""

import functools
import re
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, db_to_amplitude
from training.material import drum_samples

# By General MIDI key: the names of fitting samples, and their usual peak.
DRUMS = {
    (35, 36): ("kick|bd", 1.0),
    (38, 40): ("snare|^sd", 1.0),
    (37, 39): ("stick|clap|rim", 0.8),
    (42, 46, 54, 70): ("hat|^hh|tamb", 0.4),
    (49,): ("crash|china", 0.6),
    (51,): ("ride", 0.35),
    (43, 45, 47, 48): ("tom", 0.8),
}
HAND_DRUMS = ("bongo|conga|djembe|cajon|clave|cowbell", 0.5)
LEVEL_SPREAD_DB = 5


def sampled_drum(rng: Generator, key: float) -> Floats:
    names, peak = next((drum for keys, drum in DRUMS.items() if key in keys), HAND_DRUMS)
    paths = _samples_named(names)
    hit = soxr.resample(_hit(paths[rng.integers(len(paths))]), 2 ** (rng.uniform(-3, 6) / 12), 1, "LQ")
    return np.asarray(hit * peak * db_to_amplitude(rng.normal(0, LEVEL_SPREAD_DB)))


@functools.cache
def _samples_named(pattern: str) -> list[Path]:
    return [path for path in drum_samples() if re.search(pattern, path.name.lower())]


@functools.cache
def _hit(path: Path) -> Floats:
    channels, rate_hz = soundfile.read(path, frames=120_000, dtype="float32", always_2d=True)
    hit = soxr.resample(channels[:, 0], rate_hz, SAMPLE_RATE_HZ)
    hit = hit[max(0, int(np.argmax(np.abs(hit) > 0.1 * np.abs(hit).max())) - 16) :]
    return np.asarray(hit * np.linspace(1, 0, len(hit), dtype=np.float32) / np.abs(hit).max())
