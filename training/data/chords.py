"""Crops of rendered, model-labelled and single-chord recordings, with chord, bass and key."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from leadline.neural.features import CHORD_FRAME_RATE_HZ, compress
from leadline.options import parse_key
from leadline.spectra import BIN_COUNT, BINS_PER_SEMITONE
from leadline.theory import CHORD_SHAPES, HARTE_DEGREES, QUALITIES, Mode, pitch_class_of
from leadline.units import Floats, Ints
from training.data.effects import tone_curve
from training.data.recordings import corpus_files, for_training
from training.data.songs import features_of_clip, features_of_recording
from training.render.clips import rendered_clips
from training.scores.score import NO_CHORD, UNKNOWN, Harmony
from training.teachers import chord_labels, recordings_to_label
from training.workspace import read_rows

FRAMES = 112
SHARES = {
    "songs": 0.21,
    "pop-vocal": 0.04,
    "game-music": 0.11,
    "karaoke": 0.06,
    "single-chords": 0.03,
    "band": 0.22,
    "heavy_band": 0.01,
    "lone_chords": 0.07,
    "pop_piano": 0.2,
    "drummer": 0.02,
    "singing": 0.03,
}
HARTE_QUALITIES = {shape.harte: index for index, shape in enumerate(CHORD_SHAPES.values())}
NEAREST_HARTE = {"min9": "min7", "maj9": "maj7", "11": "sus4", "13": "9", "sus4(b7)": "sus4"}


class Piece(NamedTuple):
    magnitudes: Floats
    labels: Ints
    """(frames, 4): root, quality, bass and key; the quality and the key may be negative."""


class ChordExamples:
    def __init__(self) -> None:
        self._pieces: dict[str, list[Piece]] = {name: [] for name in SHARES}
        for path in for_training(recordings_to_label()):
            self._add_recording(path, chord_labels(path))
        for path in for_training(corpus_files("single-chords")):
            self._add_recording(path, path.with_suffix(".chords.lab"))
        for path in for_training(corpus_files("singing") + corpus_files("karaoke", "*1_voice")):
            alone = [Harmony(0, np.inf, 0, NO_CHORD, 0)]
            self._pieces["singing"].append(_piece(features_of_recording(path).chord_magnitudes, alone, []))
        for clip in rendered_clips():
            if not clip.held_out and clip.ensemble in SHARES:
                self._pieces[clip.ensemble].append(
                    _piece(features_of_clip(clip).chord_magnitudes, clip.chords, clip.keys)
                )

    def _add_recording(self, path: Path, labels: Path) -> None:
        keys = []
        if path.with_suffix(".key").exists():
            key = parse_key(path.with_suffix(".key").read_text())
            keys = [(0.0, pitch_class_of(key.tonic) * 2 + (key.mode == Mode.MINOR))]
        chords = [_harmony(float(start), float(end), label) for start, end, label in read_rows(labels)]
        if path.parent.name == "single-chords":
            chords = [chord._replace(bass=UNKNOWN) for chord in chords]
        piece = _piece(features_of_recording(path).chord_magnitudes, chords, keys)
        is_rare_genre = path.parent.name == "songs" and not path.name.startswith(("blues", "jazz"))
        self._pieces[path.parent.name] += [piece] * (1 + is_rare_genre)

    def __call__(self, rng: Generator) -> dict[str, Floats | Ints]:
        kind = rng.choice(list(SHARES), p=list(SHARES.values()))
        parts: list[Piece] = []
        while sum(len(part.labels) for part in parts) < FRAMES:
            part = self._crop(rng, self._pieces[kind][rng.integers(len(self._pieces[kind]))])
            if kind != "single-chords" and rng.random() < 0.06:
                part = _first_chord_alone(part)
            gap = int(rng.integers(3, 25))
            parts += [
                part,
                Piece(np.zeros((gap, BIN_COUNT), np.float32), np.tile([0, NO_CHORD, 0, -1], (gap, 1))),
            ]
        magnitudes, labels = (np.concatenate(column)[:FRAMES] for column in zip(*parts, strict=True))
        root, quality, bass, key = labels.T
        return {
            "features": compress(
                magnitudes * tone_curve(rng, BIN_COUNT, 4) * np.float32(np.exp(rng.normal(0, 0.4)))
            ),
            "chord": np.select(
                [quality >= 0, quality == NO_CHORD],
                [root * len(QUALITIES) + quality, 12 * len(QUALITIES)],
                -1,
            ),
            "bass": np.select([(quality >= 0) & (bass >= 0), quality == NO_CHORD], [bass, 12], -1),
            "key": key,
        }

    def _crop(self, rng: Generator, piece: Piece) -> Piece:
        speed, semitones = np.exp(rng.uniform(-0.2, 0.2)), int(rng.integers(-4, 5))
        frames = (
            rng.uniform(0, max(len(piece.labels) - FRAMES * speed, 0)) + np.arange(FRAMES) * speed
        ).astype(int)
        frames = frames[frames < len(piece.labels)]
        bins = np.arange(BIN_COUNT) - semitones * BINS_PER_SEMITONE + rng.normal(0, 0.3)
        rows, below = piece.magnitudes[frames].astype(np.float32), np.floor(bins).astype(int)
        lower, upper = (rows.take(below + step, axis=1, mode="clip") for step in (0, 1))
        labels = piece.labels[frames]
        moved = (labels + semitones * np.array([1, 0, 1, 2])) % [12, 99, 12, 24]
        return Piece(
            lower + (upper - lower) * (bins % 1).astype(np.float32), np.where(labels < 0, labels, moved)
        )


def _first_chord_alone(piece: Piece) -> Piece:
    """So that a chord is known without its neighbours."""
    length = max(8, int(np.argmax((piece.labels[:, :2] != piece.labels[0, :2]).any(axis=1))))
    return Piece(piece.magnitudes[:length], np.where([0, 0, 0, 1], -1, piece.labels[:length]))


def _harmony(start: float, end: float, harte: str) -> Harmony:
    if harte == "N":
        return Harmony(start, end, 0, NO_CHORD, 0)
    name, _, rest = harte.partition(":")
    quality, _, degree = rest.partition("/")
    root = pitch_class_of(name)
    index = HARTE_QUALITIES[NEAREST_HARTE.get(quality, quality)]
    return Harmony(start, end, root, index, (root + HARTE_DEGREES.index(degree or "1")) % 12)


def _piece(magnitudes: Floats, chords: list[Harmony], keys: list[tuple[float, int]]) -> Piece:
    seconds = np.arange(len(magnitudes)) / CHORD_FRAME_RATE_HZ
    labels = np.tile([0, UNKNOWN, 0, -1], (len(seconds), 1))
    for chord in chords:
        labels[(seconds >= chord.start) & (seconds < chord.end), :3] = chord[2:]
    for start, key in keys:
        labels[seconds >= start, 3] = key
    labels[magnitudes.max(axis=1) < 0.004] = 0, NO_CHORD, 0, -1
    return Piece(magnitudes, labels)
