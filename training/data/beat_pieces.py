"""Pieces with known beats: labelled recordings, metronomes, and sound with no pulse."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats
from training.data.effects import noise
from training.data.recordings import table_of
from training.data.songs import cached_features, features_of_recording

SYNTHETIC_SECONDS = 20
DOUBLE_TIME_BPM = 140


class Piece(NamedTuple):
    features: Floats
    beats_seconds: Floats
    downbeats_seconds: Floats | None = None
    divisions: ArrayLike = (1, 1, 1)
    """Which of straight, swing and compound it may be: one row, or one for each beat."""
    speed: float = 1.0
    sway: float = 0.04
    """How far the log tempo of some crops is made to wander."""
    is_uneven: Floats | None = None
    """For each beat, 1 if its bar mixes beats of two and of three eighths."""


def labelled(path: Path) -> Piece:
    table = table_of(path, "beats")
    downbeats = table[table[:, 1] == 1, 0] if table.shape[1] > 1 else None
    if not path.with_suffix(".feel").exists():
        return Piece(features_of_recording(path).beat, table[:, 0], downbeats)
    swings = path.with_suffix(".feel").read_text().strip() == "swing"
    return Piece(features_of_recording(path).beat, table[:, 0], downbeats, (0, 1, 1) if swings else (1, 0, 0))


def beats_per_bar(piece: Piece) -> int:
    if piece.downbeats_seconds is None or len(piece.downbeats_seconds) < 2:
        return 0
    return round(np.median(np.diff(piece.downbeats_seconds)) / np.median(np.diff(piece.beats_seconds)))


def double_timed(piece: Piece) -> list[Piece]:
    """A backbeat, sped up and counted in halves, has its snare between the beats, as punk and thrash do."""
    speed = DOUBLE_TIME_BPM * 2 * float(np.median(np.diff(piece.beats_seconds))) / 60
    if piece.downbeats_seconds is None or beats_per_bar(piece) != 4 or speed > 2.4:
        return []
    firsts = np.searchsorted(piece.beats_seconds, piece.downbeats_seconds)
    if (np.diff(firsts) % 2).any():
        return []
    return [Piece(piece.features, piece.beats_seconds[firsts[0] % 2 :: 2], speed=speed)]


def pulseless(seed: int) -> Piece:
    """Noise, or a held chord."""

    def sound() -> Floats:
        rng = np.random.default_rng(seed)
        seconds = np.arange(SYNTHETIC_SECONDS * SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
        drone = np.sin(2 * np.pi * rng.uniform(60, 900, (rng.integers(1, 9), 1)) * seconds).sum(axis=0)
        return (noise(rng, len(seconds)) * (0.002 if seed % 2 else 1) + drone * (seed % 2)).astype(np.float32)

    return Piece(cached_features(f"noise_{seed}", sound).beat, np.zeros(0), np.zeros(0))


def metronome(seed: int) -> Piece:
    """Dry beeps, ticks or thumps with silence between, at any tempo."""
    rng = np.random.default_rng(seed)
    beats = np.arange(
        rng.uniform(0, 1), SYNTHETIC_SECONDS - 0.3, 60 / np.exp(rng.uniform(np.log(40), np.log(235)))
    )
    per_bar, accent = rng.choice([3, 4, 4]), rng.choice([1, 1.6, 2.5])

    def sound() -> Floats:
        seconds = np.arange(3000) / SAMPLE_RATE_HZ
        envelope, hiss = np.exp(-seconds / np.exp(rng.uniform(-7, -3))), rng.choice([0, 0, 3])
        frequency_hz, rise = np.exp(rng.uniform(4, 8)), rng.choice([1, 1.5]) if accent > 1 else 1
        samples = np.zeros(SYNTHETIC_SECONDS * SAMPLE_RATE_HZ, np.float32)
        for index, at in enumerate(beats):
            is_first = index % per_bar == 0
            wave = np.sin(2 * np.pi * frequency_hz * rise**is_first * seconds) + hiss * rng.standard_normal(
                3000
            )
            samples[round(at * SAMPLE_RATE_HZ) :][:3000] = wave * envelope * accent**is_first
        return samples

    downbeats = beats[::per_bar] if accent > 1 else None
    return Piece(cached_features(f"metronome_{seed}", sound).beat, beats, downbeats, (1, 0, 0))
