"""Stretched and re-equalised crops of real and rendered music, with beats, bars, tempo and division."""

import pickle
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from numpy.typing import ArrayLike

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.rhythm import TEMPO_CLASSES_BPM
from leadline.evidence.spectra import MEL_COUNT, SAMPLE_RATE_HZ
from leadline.music.units import Floats, Ints
from training.data.effects import noise, to_features, to_magnitudes, tone_curve
from training.data.obscuring import scrambled, with_voice, with_wash
from training.data.recordings import corpus_files, for_training, is_common_genre, table_of
from training.data.songs import cached_features, features_of_clip, features_of_recording
from training.material import SEQUEL, game_music
from training.networks.beats import BAR_LENGTHS, SLOW_STEP
from training.render.clips import rendered_clips
from training.workspace import CACHE

FRAMES = 720
SYNTHETIC_SECONDS = 20
DOUBLE_TIME_BPM = 140
SHARES = {
    "songs": 0.21,
    "double-time": 0.05,
    "classical": 0.03,
    "self-labelled": 0.29,
    "band": 0.065,
    "heavy_band": 0.04,
    "amplified_band": 0.02,
    "slow_band": 0.025,
    "polka_band": 0.03,
    "fast_band": 0.025,
    "pop_piano": 0.1,
    "chamber": 0.065,
    "salon": 0.05,
    "arrangement": 0.01,
    "soloist": 0.005,
    "drummer": 0.01,
    "noise": 0.005,
    "metronome": 0.015,
    "lilting": 0.04,
    "textbook_band": 0.04,
}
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
# Grids that the first stage of training finds in unlabelled recordings.
CLICK_LABELS = CACHE / "clicks"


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


def recordings_with_clicks() -> list[Path]:
    """Only openings, whose first sound tells where the bars fall."""
    return [path for path in game_music() if not path.stem.endswith(SEQUEL)] + corpus_files("pop-vocal")


def beat_examples() -> "BeatExamples":
    """Those of the first stage."""
    pieces: dict[str, list[Piece]] = {name: [] for name in SHARES}
    for group in ("songs", "classical"):
        for path in for_training(corpus_files(group)):
            pieces[group] += [labelled(path)] * (1 if is_common_genre(path) else 2)
    for path in for_training(corpus_files("songs")):
        if not is_common_genre(path):
            pieces["double-time"] += double_timed(labelled(path)) * 4
    for clip in rendered_clips():
        if not clip.held_out and clip.ensemble in SHARES:
            allowed = [int(clip.division in (None, index)) for index in range(3)]
            piece = Piece(features_of_clip(clip).beat, clip.beats, clip.downbeats, allowed)
            # Compound meters are rare in every source.
            pieces[clip.ensemble] += [piece] * (3 if clip.division == 2 else 1)
    for path in recordings_with_clicks():
        _add_self_labelled(pieces, path)
    pieces["noise"] = [pulseless(seed) for seed in range(20)]
    pieces["metronome"] = [_metronome(seed) for seed in range(150)]
    return BeatExamples(pieces, SHARES)


def _add_self_labelled(pieces: dict[str, list[Piece]], path: Path) -> None:
    if not (stored := CLICK_LABELS / f"{path.stem}.pickle").exists():
        return
    beats, downbeats, strength = pickle.loads(stored.read_bytes())
    features = features_of_recording(path).beat
    # Music with faint beats stands in for the classical, which is played freely.
    piece = Piece(features, beats, downbeats, sway=0.04 if strength > 0.65 else 0.1)
    copies = (1.2 - strength) * len(features) / 900 * (2.5 if _beats_per_bar(piece) == 3 else 1)
    pieces["self-labelled"] += [piece] * max(1, round(copies))
    if strength > 0.8:
        pieces["double-time"] += double_timed(piece)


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


def labelled(path: Path) -> Piece:
    table = table_of(path, "beats")
    downbeats = table[table[:, 1] == 1, 0] if table.shape[1] > 1 else None
    if not path.with_suffix(".feel").exists():
        return Piece(features_of_recording(path).beat, table[:, 0], downbeats)
    swings = path.with_suffix(".feel").read_text().strip() == "swing"
    return Piece(features_of_recording(path).beat, table[:, 0], downbeats, (0, 1, 1) if swings else (1, 0, 0))


def _beats_per_bar(piece: Piece) -> int:
    if piece.downbeats_seconds is None or len(piece.downbeats_seconds) < 2:
        return 0
    return round(np.median(np.diff(piece.downbeats_seconds)) / np.median(np.diff(piece.beats_seconds)))


def double_timed(piece: Piece) -> list[Piece]:
    """A backbeat, sped up and counted in halves, has its snare between the beats, as punk and thrash do."""
    speed = DOUBLE_TIME_BPM * 2 * float(np.median(np.diff(piece.beats_seconds))) / 60
    if piece.downbeats_seconds is None or _beats_per_bar(piece) != 4 or speed > 2.4:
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
