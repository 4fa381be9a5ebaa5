"""Fresh mixes of real voices, or rendered leads, over real and rendered backings."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.neural.features import pitch_features
from leadline.evidence.spectra import frame_count
from leadline.music.units import Floats, db_to_amplitude, hz_to_midi
from training.data.effects import Crop, in_room, spectra_of_crop
from training.data.recordings import corpus_files, for_training, samples_of, table_of
from training.material import INSTRUMENTAL_PACKAGES, game_music
from training.render.clips import rendered_clips
from training.teachers import voice_f0
from training.workspace import CACHE

FRAMES = 160
UNKNOWN = -1.0
# Onsets that the first stage of training hears in the unmixed karaoke voices.
KARAOKE_ONSETS = CACHE / "karaoke-onsets"


class Line(NamedTuple):
    pitch: Floats
    """Per frame: fractional MIDI, 0 at rests, `UNKNOWN` where unlabelled."""
    onsets_seconds: Floats | None = None


SILENT = Line(np.zeros(1), np.zeros(0))
UNLABELLED = Line(np.full(1, UNKNOWN))


class MelodyExamples:
    def __init__(self) -> None:
        self._karaoke = for_training(corpus_files("karaoke", "*_voice"))
        self._singing = for_training(corpus_files("singing"))
        self._songs = for_training(corpus_files("pop-vocal"))
        self._backings = for_training(corpus_files("karaoke", "*_backing"))
        real = [corpus_files(group) for group in ("piano", "classical")]
        self._instrumentals = for_training(game_music(INSTRUMENTAL_PACKAGES) + real[0] + real[1])
        self._clips = [clip for clip in rendered_clips() if not clip.held_out]
        self._tunes = [clip for clip in self._clips if clip.lead_pitch is not None]

    def __call__(self, rng: Generator) -> dict[str, Floats]:
        kind = rng.choice(["karaoke", "singing", "song", "lead", "none"], p=[0.37, 0.26, 0.07, 0.24, 0.06])
        if kind == "lead":
            clip = self._tunes[rng.integers(len(self._tunes))]
            assert clip.lead_pitch is not None
            lead, backing = clip.stems
            crop = Crop(rng, len(lead), FRAMES, rng.integers(-2, 3) + rng.normal(0, 0.12))
            mix = in_room(rng, crop.take(lead + backing * np.float16(rng.uniform(0.6, 1.4))), 0.9)
            return _example(rng, mix, 1, crop, SILENT, Line(clip.lead_pitch, clip.notes("lead")[:, 0]))
        if kind == "none":
            samples = samples_of(self._instrumentals[rng.integers(len(self._instrumentals))])
            crop = Crop(rng, len(samples), FRAMES, rng.uniform(-3, 3))
            return _example(rng, in_room(rng, crop.take(samples), 0.3), 1, crop, SILENT, UNLABELLED)
        if kind == "song":
            path = self._songs[rng.integers(len(self._songs))]
            crop = Crop(rng, len(samples_of(path)), FRAMES, rng.uniform(-3, 5))
            mix = in_room(rng, crop.take(samples_of(path)), 0.3)
            return _example(rng, mix, 1, crop, _charted_line(path), UNLABELLED, any_octave=True)
        paths = self._karaoke if kind == "karaoke" else self._singing
        return self._sung(
            rng, paths[rng.integers(len(paths))], alone_chance=0.08 if kind == "karaoke" else 0.4
        )

    def _sung(self, rng: Generator, path: Path, alone_chance: float) -> dict[str, Floats]:
        semitones = rng.triangular(-6, 0, 9) if rng.random() < 0.7 else rng.normal(0, 0.5)
        crop = Crop(rng, len(samples_of(path)), FRAMES, semitones)
        voice = crop.take(samples_of(path))
        line = _karaoke_line(path) if path.parent.name == "karaoke" else _singing_line(path)
        if rng.random() < alone_chance:
            return _example(rng, in_room(rng, voice, 0.7), 1, crop, line, UNLABELLED)
        if rng.random() < 0.2:
            # Double-tracked: the same take again, a wavering moment later.
            at = np.arange(len(voice))
            delay = 320 + 90 * np.sin(at * rng.uniform(1e-4, 6e-4))
            voice = 0.8 * (voice + rng.uniform(0.3, 0.9) * voice[(at - delay).astype(int)])
        level = float(db_to_amplitude(rng.triangular(-12, -1, 7)))
        mix = in_room(rng, voice, 0.9) + np.float32(level) * in_room(rng, self._backing(rng, path, crop), 0.6)
        return _example(rng, mix, float(np.hypot(1, level)), crop, line, UNLABELLED)

    def _backing(self, rng: Generator, voice: Path, crop: Crop) -> Floats:
        own = voice.with_name(voice.name.replace("_voice", "_backing"))
        if own != voice and own.exists() and rng.random() < 0.6:
            return crop.take(samples_of(own))
        if rng.random() < 0.35:
            lead, backing = self._clips[rng.integers(len(self._clips))].stems
            samples = backing + lead * np.float16(rng.choice([0, 0.5, 1]))
        else:
            paths = self._backings if rng.random() < 0.55 else self._instrumentals
            samples = samples_of(paths[rng.integers(len(paths))])
        return Crop(rng, len(samples), FRAMES, crop.semitones % 1 + rng.integers(-3, 3)).take(samples)


def _example(
    rng: Generator, mix: Floats, level_rms: float, crop: Crop, *lines: Line, any_octave: bool = False
) -> dict[str, Floats]:
    pitch, onset = np.zeros((2, FRAMES, 2), np.float32)
    for index, line in enumerate(lines):
        at = (crop.source_seconds * FRAME_RATE_HZ).clip(0, len(line.pitch) - 1)
        nearest = line.pitch[at.round().astype(int)]
        between = np.interp(at, np.arange(len(line.pitch)), line.pitch)
        smooth = np.where(np.abs(between - nearest) < 0.5, between, nearest)
        pitch[:, index] = np.where(nearest > 0, smooth + crop.semitones, nearest)
        outside = (crop.source_seconds < 0) | (crop.source_seconds * FRAME_RATE_HZ > len(line.pitch))
        pitch[outside & (nearest > 0), index] = 0
        onset[:, index] = UNKNOWN
        if line.onsets_seconds is not None:
            distances = np.abs(np.arange(FRAMES)[:, None] - crop.frame_of(line.onsets_seconds))
            onset[:, index] = np.exp(-0.5 * distances.min(axis=1, initial=9) ** 2)
    features = pitch_features(spectra_of_crop(rng, mix, level_rms, FRAMES))
    return {
        "features": features,
        "pitch": pitch,
        "onset": onset,
        "any_octave": np.array(any_octave, np.float32),
    }


def _frame_seconds(path: Path) -> Floats:
    return np.arange(frame_count(samples_of(path))) / FRAME_RATE_HZ


@functools.cache
def karaoke_pitch(path: Path) -> Floats:
    seconds, frequencies_hz = table_of(path, "f0").T
    nearest_hz = frequencies_hz[
        np.searchsorted(seconds, _frame_seconds(path) - 0.005).clip(0, len(seconds) - 1)
    ]
    return np.where(nearest_hz > 0, hz_to_midi(np.maximum(nearest_hz, 1)), 0)


def _karaoke_line(path: Path) -> Line:
    onsets = KARAOKE_ONSETS / f"{path.stem}.npy"
    return Line(karaoke_pitch(path), np.load(onsets) if onsets.exists() else None)


@functools.cache
def _singing_line(path: Path) -> Line:
    """The labelled notes say when; the teacher's curve says exactly what pitch."""
    notes, seconds = table_of(path, "melody.lab"), _frame_seconds(path)
    times, frequencies_hz, confidence = voice_f0(path).T
    heard = np.interp(seconds, times, hz_to_midi(np.maximum(frequencies_hz, 1)))
    is_clear = np.interp(seconds, times, confidence) > 0.7
    pitch = np.where(is_clear, UNKNOWN, 0.0)
    for start, end, note in notes:
        inside = (seconds >= start) & (seconds <= end)
        pitch[inside] = np.where(is_clear[inside] & (np.abs(heard[inside] - note) < 4), heard[inside], note)
    return Line(pitch, notes[:, 0])


@functools.cache
def _charted_line(path: Path) -> Line:
    """A karaoke chart is sure only in the middle of its notes and well away from them."""
    notes, seconds = table_of(path, "melody.lab"), _frame_seconds(path)
    pitch = np.zeros(len(seconds))
    for start, end, _ in notes:
        pitch[(seconds > start - 0.15) & (seconds < end + 0.4)] = UNKNOWN
    for start, end, note in notes:
        pitch[(seconds > start + 0.05) & (seconds < end)] = 60 + note % 12
    return Line(pitch)
