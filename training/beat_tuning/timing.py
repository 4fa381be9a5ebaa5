"""Tempo plans. Each gives every beat's length, against that at the opening tempo."""

import numpy as np
from numpy.random import Generator

from leadline.music.units import Floats, Ints
from training.scores import asap

PLAYABLE_BPM = (56, 208)


def steady(rng: Generator, count: int) -> Floats:
    drift = np.convolve(rng.standard_normal(count + 11), np.hanning(12) / 2, "valid")
    return np.asarray(np.exp(rng.choice([0, 0, 0.01, 0.025]) * drift))


def stepped(rng: Generator, count: int, step: int, tempo_bpm: float) -> Floats:
    """Another tempo from beat `step` on."""
    second_bpm = tempo_bpm
    while not 1.08 < max(second_bpm / tempo_bpm, tempo_bpm / second_bpm) < 1.85:
        second_bpm = np.exp(rng.uniform(*np.log(PLAYABLE_BPM)))
    return steady(rng, count) * np.where(np.arange(count) < step, 1, tempo_bpm / second_bpm)


def slowing(rng: Generator, count: int, downbeats: Ints) -> Floats:
    """Now and then a ritardando, a fermata or both, and then the tempo as before."""
    lengths = steady(rng, count)
    for end in downbeats[rng.integers(2, 6) :: rng.integers(4, 9)]:
        if rng.random() < 0.85:
            passage = lengths[max(end - rng.integers(3, 11), 0) : end]
            passage /= np.linspace(1, rng.uniform(0.48, 0.85), len(passage) + 1)[1:]
        if rng.random() < 0.55:
            lengths[end - 1] *= rng.uniform(1.4, 2.6)
    return lengths


def rubato(rng: Generator, count: int) -> Floats:
    """Borrowed from a pianist."""
    lengths = np.diff(asap.timing_of(rng.choice(asap.performances())).beats_seconds)
    lengths = np.resize(np.roll(lengths, rng.integers(len(lengths))), count)
    return np.asarray((lengths / np.median(lengths)).clip(0.6, 2.2) ** rng.uniform(0.5, 1))
