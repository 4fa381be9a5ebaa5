"""Stretched and re-equalised crops of real and rendered music, with beats, bars, tempo and division."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from leadline.evidence import FRAME_RATE_HZ
from leadline.neural.features import TEMPO_CLASSES_BPM
from leadline.spectra import MEL_COUNT, SAMPLE_RATE_HZ
from leadline.units import Floats
from training.data.effects import noise, tone_curve
from training.data.recordings import corpus_files, for_training, table_of
from training.data.songs import cached_features, features_of_clip, features_of_recording
from training.networks.beats import SLOW_STEP
from training.render.clips import rendered_clips
from training.workspace import CACHE

FRAMES = 720
SYNTHETIC_SECONDS = 20
DOUBLE_TIME_BPM = 140
SHARES = {
    "songs": 0.31,
    "double-time": 0.05,
    "classical": 0.06,
    "self-labelled": 0.1,
    "band": 0.16,
    "heavy_band": 0.05,
    "pop_piano": 0.13,
    "chamber": 0.07,
    "arrangement": 0.04,
    "soloist": 0.01,
    "drummer": 0.01,
    "noise": 0.01,
    "metronome": 0.02,
    "lilting": 0.07,
    "textbook_band": 0.04,
}
# Grids that the first stage of training finds, beyond doubt, in unlabelled recordings.
SELF_LABELLED = CACHE / "steady-beats"


class Piece(NamedTuple):
    features: Floats
    beats_seconds: Floats
    downbeats_seconds: Floats | None = None
    divisions: tuple[int, int, int] = (1, 1, 1)
    """Which of straight, swing and compound it may be."""
    speed: float = 1.0


class BeatExamples:
    def __init__(self) -> None:
        self._pieces: dict[str, list[Piece]] = {name: [] for name in SHARES}
        for group in ("songs", "classical"):
            for path in for_training(corpus_files(group)):
                # The labelled songs are mostly blues and jazz.
                self._pieces[group] += [_labelled(path)] * (
                    1 if path.name.startswith(("blues", "jazz")) else 2
                )
        for path in for_training(corpus_files("songs")):
            self._pieces["double-time"] += _double_timed(path)
        for clip in rendered_clips():
            if not clip.held_out and clip.ensemble in SHARES:
                allowed = [int(clip.division in (None, index)) for index in range(3)]
                piece = Piece(
                    features_of_clip(clip).beat,
                    clip.beats,
                    clip.downbeats,
                    (allowed[0], allowed[1], allowed[2]),
                )
                # Compound meters are rare in every source.
                self._pieces[clip.ensemble] += [piece] * (3 if clip.division == 2 else 1)
        for path in sorted(SELF_LABELLED.glob("*.npz")):
            with np.load(path) as stored:
                self._pieces["self-labelled"].append(
                    Piece(stored["features"], stored["beats"], stored.get("downbeats"))
                )
        self._pieces["noise"] = [_pulseless(seed) for seed in range(20)]
        self._pieces["metronome"] = [_metronome(seed) for seed in range(150)]

    def __call__(self, rng: Generator) -> dict[str, Floats]:
        shares = np.array([share * bool(self._pieces[name]) for name, share in SHARES.items()])
        pieces = self._pieces[rng.choice(list(SHARES), p=shares / shares.sum())]
        piece = pieces[rng.integers(len(pieces))]
        speed = piece.speed * np.exp(rng.triangular(-0.24, 0, 0.24))
        first = rng.uniform(-30, max(len(piece.features) - FRAMES * speed + 30, 0))
        steps = speed * np.exp(rng.choice([0, 0, 0.04]) * np.sin(np.arange(FRAMES) / rng.uniform(30, 150)))
        at = first + np.cumsum(steps)
        seconds = at / FRAME_RATE_HZ
        padded = np.pad(piece.features, ((1, 2), (0, 0)))
        below = (at + 1).clip(0, len(padded) - 2)
        part = (below % 1)[:, None].astype(np.float32)
        features = padded[below.astype(int)] * (1 - part) + padded[below.astype(int) + 1] * part
        unknown = np.full(FRAMES, -1, np.float32)
        return {
            "features": _recoloured(rng, features),
            "beat": _peaks(seconds, piece.beats_seconds, speed),
            "downbeat": unknown
            if piece.downbeats_seconds is None
            else _peaks(seconds, piece.downbeats_seconds, speed),
            "tempo": _tempo(seconds[::SLOW_STEP], piece.beats_seconds, speed),
            "division": np.array(piece.divisions, np.float32),
        }


def _labelled(path: Path) -> Piece:
    table = table_of(path, "beats")
    downbeats = table[table[:, 1] == 1, 0] if table.shape[1] > 1 else None
    swings = path.with_suffix(".feel").read_text().strip() == "swing"
    return Piece(features_of_recording(path).beat, table[:, 0], downbeats, (0, 1, 1) if swings else (1, 0, 0))


def _double_timed(path: Path) -> list[Piece]:
    """A backbeat, sped up and counted in halves, has its snare between the beats, as punk and thrash do."""
    table = table_of(path, "beats")
    speed = DOUBLE_TIME_BPM * 2 * float(np.median(np.diff(table[:, 0]))) / 60
    if path.name.startswith(("blues", "jazz")) or table.shape[1] < 2 or table[:, 1].max() != 4 or speed > 2.4:
        return []
    return [Piece(features_of_recording(path).beat, table[table[:, 1] % 2 == 1, 0], speed=speed)]


def _pulseless(seed: int) -> Piece:
    """Noise, or a held chord."""

    def sound() -> Floats:
        rng = np.random.default_rng(seed)
        seconds = np.arange(SYNTHETIC_SECONDS * SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
        drone = np.sin(2 * np.pi * rng.uniform(60, 900, (rng.integers(1, 9), 1)) * seconds).sum(axis=0)
        return (noise(rng, len(seconds)) * (0.002 if seed % 2 else 1) + drone * (seed % 2)).astype(np.float32)

    return Piece(cached_features(f"noise_{seed}", sound).beat, np.zeros(0), np.zeros(0))


def _metronome(seed: int) -> Piece:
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


def _recoloured(rng: Generator, features: Floats) -> Floats:
    gains = tone_curve(rng, MEL_COUNT, 5) * np.exp(rng.normal(0, 0.4))
    if rng.random() < 0.1:
        gains[rng.integers(40, MEL_COUNT) :] = 0.01
    if rng.random() < 0.3:
        gains[rng.integers(MEL_COUNT) :][: rng.integers(3, 12)] = 0.05
    bands = (np.arange(MEL_COUNT) * np.exp(rng.normal(0, 0.06))).round().astype(int).clip(0, MEL_COUNT - 1)
    features[:, :MEL_COUNT] = np.log1p(np.expm1(4 * features[:, bands]) * gains) / 4
    features[:, MEL_COUNT:] *= rng.uniform(0.7, 1.3)
    return features


def _peaks(seconds: Floats, events_seconds: Floats, speed: float) -> Floats:
    distances = np.abs(seconds[:, None] - events_seconds).min(axis=1, initial=9) * FRAME_RATE_HZ / speed
    return np.asarray(np.exp(-0.5 * (distances / 1.2) ** 2), np.float32)


def _tempo(seconds: Floats, beats_seconds: Floats, speed: float) -> Floats:
    """A soft class per slow frame; all zero outside the music."""
    if len(beats_seconds) < 6:
        return np.zeros((len(seconds), len(TEMPO_CLASSES_BPM)), np.float32)
    bpm = np.interp(seconds, beats_seconds[2:-2], 240 * speed / (beats_seconds[4:] - beats_seconds[:-4]))
    classes = np.exp(-0.5 * (np.log2(bpm[:, None] / TEMPO_CLASSES_BPM) * 24) ** 2)
    inside = (seconds > beats_seconds[0]) & (seconds < beats_seconds[-1])
    return np.asarray(classes / (classes.sum(axis=1, keepdims=True) + 1e-3) * inside[:, None], np.float32)
