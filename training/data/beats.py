"""Stretched and re-equalised crops of real and rendered music, with beats, bars, tempo and division."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.rhythm import TEMPO_CLASSES_BPM
from leadline.evidence.spectra import MEL_COUNT
from leadline.music.units import Floats, Ints
from training.data.beat_pieces import Piece
from training.data.effects import to_features, to_magnitudes, tone_curve
from training.data.obscuring import scrambled, with_voice, with_wash
from training.data.recordings import corpus_files, for_training
from training.data.songs import features_of_recording
from training.networks.beats import BAR_LENGTHS, SLOW_STEP

FRAMES = 720
# The network would learn these by heart.
OBSCURED = (
    "songs",
    "contest",
    "double-time",
    "self-labelled",
    "band",
    "heavy_band",
    "amplified_band",
    "arrangement",
)


class BeatExamples:
    def __init__(self, pieces: dict[str, list[Piece]], shares: dict[str, float]) -> None:
        self._pieces, self._shares = pieces, shares
        voices = for_training(corpus_files("karaoke", "*1_voice"))
        self._voices = [features_of_recording(path).beat for path in voices]

    def __call__(self, rng: Generator) -> dict[str, Floats | Ints]:
        shares = np.array([share * bool(self._pieces[name]) for name, share in self._shares.items()])
        kind = rng.choice(list(self._shares), p=shares / shares.sum())
        piece = self._pick(rng, kind)
        speed = piece.speed * np.exp(rng.triangular(-0.24, 0, 0.24))
        first = rng.uniform(-30, max(len(piece.features) - FRAMES * speed + 30, 0))
        wander = np.sin(np.arange(FRAMES) / rng.uniform(30, 150) + rng.uniform(0, 2 * np.pi))
        steps = speed * np.exp(rng.choice([0, 0, piece.sway]) * wander)
        at = first + np.cumsum(steps)
        seconds = at / FRAME_RATE_HZ
        below, above = (_rows(piece.features, np.floor(at).astype(int) + step) for step in (0, 1))
        features = below + (above - below) * (at % 1)[:, None].astype(np.float32)
        if kind in OBSCURED:
            features = self._obscured(rng, features)
        slow_seconds = seconds[::SLOW_STEP]
        unknown = np.full(FRAMES, -1, np.float32)
        return {
            "features": _recoloured(rng, features),
            "beat": _peaks(seconds, piece.beats_seconds, speed),
            "downbeat": unknown
            if piece.downbeats_seconds is None
            else _peaks(seconds, piece.downbeats_seconds, speed),
            "tempo": _tempo(slow_seconds, piece.beats_seconds, speed),
            "division": _divisions(slow_seconds, piece),
            "meter": _meters(slow_seconds, piece),
        }

    def _pick(self, rng: Generator, kind: str) -> Piece:
        return self._pieces[kind][rng.integers(len(self._pieces[kind]))]

    def _obscured(self, rng: Generator, features: Floats) -> Floats:
        if rng.random() < 0.35:
            features = with_voice(rng, features, self._voices[rng.integers(len(self._voices))])
        if rng.random() < 0.35:
            features = with_wash(rng, features, self._pick(rng, "songs").features)
        return scrambled(rng, features) if rng.random() < 0.5 else features


def _rows(features: Floats, frames: Ints) -> Floats:
    """Silent beyond the ends."""
    inside = (frames >= 0) & (frames < len(features))
    return np.asarray(features.take(frames, axis=0, mode="clip").astype(np.float32) * inside[:, None])


def _recoloured(rng: Generator, features: Floats) -> Floats:
    gains = tone_curve(rng, MEL_COUNT, 5) * np.exp(rng.normal(0, 0.4))
    if rng.random() < 0.1:
        gains[rng.integers(40, MEL_COUNT) :] = 0.01
    if rng.random() < 0.3:
        gains[rng.integers(MEL_COUNT) :][: rng.integers(3, 12)] = 0.05
    bands = (np.arange(MEL_COUNT) * np.exp(rng.normal(0, 0.06))).round().astype(int).clip(0, MEL_COUNT - 1)
    features[:, :MEL_COUNT] = to_features(to_magnitudes(features[:, bands]) * gains)
    features[:, MEL_COUNT:] *= rng.uniform(0.7, 1.3)
    return features


def _peaks(seconds: Floats, events_seconds: Floats, speed: float) -> Floats:
    near = events_seconds[(events_seconds > seconds[0] - 1) & (events_seconds < seconds[-1] + 1)]
    distances = np.abs(seconds[:, None] - near).min(axis=1, initial=9) * FRAME_RATE_HZ / speed
    return np.asarray(np.exp(-0.5 * (distances / 1.2) ** 2), np.float32)


def _tempo(seconds: Floats, beats_seconds: Floats, speed: float) -> Floats:
    """A soft class per slow frame; all zero outside the music."""
    if len(beats_seconds) < 6:
        return np.zeros((len(seconds), len(TEMPO_CLASSES_BPM)), np.float32)
    # The median leaves a fermata out, and a step of tempo sharp.
    lengths = np.median(sliding_window_view(np.diff(beats_seconds), 4), axis=1)
    bpm = np.interp(seconds, beats_seconds[2:-2], 60 * speed / lengths)
    classes = np.exp(-0.5 * (np.log2(bpm[:, None] / TEMPO_CLASSES_BPM) * 24) ** 2)
    inside = (seconds > beats_seconds[0]) & (seconds < beats_seconds[-1])
    return np.asarray(classes / (classes.sum(axis=1, keepdims=True) + 1e-3) * inside[:, None], np.float32)


def _divisions(seconds: Floats, piece: Piece) -> Floats:
    rows = np.array(piece.divisions, np.float32, ndmin=2)
    return rows.take(np.searchsorted(piece.beats_seconds, seconds) - 1, axis=0, mode="clip")


def _meters(seconds: Floats, piece: Piece) -> Ints:
    """Per slow frame, its bar's index in `BAR_LENGTHS`, one more for uneven beats, or -1 where unknown."""
    if piece.downbeats_seconds is None or len(piece.downbeats_seconds) < 2:
        return np.full(len(seconds), -1)
    firsts = np.searchsorted(piece.beats_seconds, piece.downbeats_seconds - 0.01)
    index_of = {length: index for index, length in enumerate(BAR_LENGTHS)}
    classes = np.array([index_of.get(length, -1) for length in np.diff(firsts)])
    if piece.is_uneven is not None:
        classes[piece.is_uneven[firsts[:-1]] > 0] = len(BAR_LENGTHS)
    return np.asarray(classes.take(np.searchsorted(piece.downbeats_seconds, seconds) - 1, mode="clip"))
