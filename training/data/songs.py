"""Whole clips as beat and chord features, computed once: those networks train too fast for fresh mixes."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leadline.evidence.neural.features import CHORD_FRAME_STEP, beat_features, chord_magnitudes
from leadline.evidence.spectra import Analyser, estimate_tuning_cents, frame_count, loud_rms
from leadline.music.units import Floats, db_to_amplitude
from training.data.effects import in_room, noise
from training.data.recordings import corpus_files, for_training, samples_of
from training.render.amplifier import overdriven
from training.render.clips import Clip
from training.workspace import cache_folder, whole_file


class SongFeatures(NamedTuple):
    beat: Floats
    chord_magnitudes: Floats


def features_of_recording(path: Path) -> SongFeatures:
    return cached_features(f"{path.parent.name}_{path.stem}", lambda: samples_of(path).astype(np.float32))


def features_amplified(path: Path) -> SongFeatures:
    """Of a guitar recording, played through an overdriven amplifier."""
    rng = np.random.default_rng(zlib.crc32(path.stem.encode()))
    return cached_features(
        f"amplified_{path.stem}", lambda: overdriven(rng, samples_of(path).astype(np.float32))
    )


def features_of_clip(clip: Clip) -> SongFeatures:
    return cached_features(clip.path.stem, lambda: mix_down(clip))


def cached_features(name: str, make_samples: Callable[[], Floats]) -> SongFeatures:
    path = cache_folder("clip-features") / f"{name}.npz"
    if not path.exists():
        samples = make_samples()
        analyser, level_rms = Analyser(estimate_tuning_cents(samples)), loud_rms(samples)
        spectra = analyser(samples, level_rms)
        fine = analyser.fine(samples, level_rms, range(0, frame_count(samples), CHORD_FRAME_STEP))
        features = SongFeatures(beat_features(spectra), chord_magnitudes(spectra, fine))
        with whole_file(path) as scratch:
            np.savez(scratch, *(values.astype(np.float16) for values in features))
    with np.load(path) as stored:
        return SongFeatures(*stored.values())


def mix_down(clip: Clip) -> Floats:
    """In a room; some bands get a real singer, in no particular key, and a limiter."""
    rng = np.random.default_rng(zlib.crc32(clip.path.stem.encode()))
    lead, backing = clip.stems.astype(np.float32)
    if clip.ensemble in ("band", "heavy_band", "amplified_band", "arrangement") and rng.random() < 0.5:
        voices = for_training(corpus_files("karaoke", "*_voice"))
        voice = np.concatenate([samples_of(voices[i]) for i in rng.integers(len(voices), size=4)])
        level = loud_rms(backing) * db_to_amplitude(rng.uniform(-8, 2))
        lead = lead * rng.choice([0, 0.5]) + np.resize(voice, len(lead)) * level
    mix = in_room(rng, lead + backing)
    mix /= max(loud_rms(mix), 1e-6)
    if clip.ensemble != "pop_piano" and rng.random() < 0.4:
        mix = np.tanh(mix * rng.uniform(0.2, 0.7)) * 2
    if rng.random() < 0.4:
        mix = mix + noise(rng, len(mix)) * db_to_amplitude(rng.uniform(-55, -25))
    return np.asarray(mix, np.float32)
