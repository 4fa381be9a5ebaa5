"""Fresh crops of real piano, real voices and rendered ensembles, with every note labelled."""

import numpy as np
from numpy.random import Generator

from leadline.evidence.axes import LOWEST_PITCH, PITCH_COUNT
from leadline.evidence.neural.features import pitch_features
from leadline.music.units import Floats
from training.data.effects import Crop, in_room, spectra_of_crop
from training.data.recordings import corpus_files, for_training, samples_of, table_of
from training.render.clips import rendered_clips

FRAMES = 112
SHARES = {
    "piano": 0.33,
    "voices": 0.06,
    "chamber": 0.27,
    "pop_piano": 0.11,
    "band": 0.14,
    "arrangement": 0.03,
    "soloist": 0.04,
    "drummer": 0.02,
}


class NoteExamples:
    def __init__(self) -> None:
        self._pianos = for_training(corpus_files("piano"))
        self._voices = for_training(corpus_files("singing"))
        self._clips = [clip for clip in rendered_clips() if not clip.held_out]

    def __call__(self, rng: Generator) -> dict[str, Floats]:
        labels = {name: np.zeros((FRAMES, PITCH_COUNT), np.float32) for name in ("salience", "onset", "bass")}
        kind = rng.choice(list(SHARES), p=list(SHARES.values()))
        if kind == "piano":
            path = self._pianos[rng.integers(len(self._pianos))]
            crop = _crop(rng, len(samples_of(path)), 4)
            mix = in_room(rng, crop.take(samples_of(path)), 0.6)
            _draw(labels, crop, table_of(path, "notes.lab"), bass=-1)
        elif kind == "voices":
            voices = [self._voice(rng, labels) for _ in range(rng.integers(1, 4))]
            mix = in_room(rng, 0.75 * np.sum(voices, axis=0))
        else:
            clips = [clip for clip in self._clips if clip.ensemble == kind]
            clip = clips[rng.integers(len(clips))]
            crop = _crop(rng, clip.stems.shape[1], 2)
            mix = crop.take(clip.stems[0]) + crop.take(clip.stems[1])
            # Only a band says for sure that its other notes are not the bass line's.
            has_bass = any(part.role == "bass" for part in clip.parts)
            _draw(labels, crop, clip.notes("lead", "comp"), bass=0 if has_bass else -1)
            _draw(labels, crop, clip.notes("bass"), bass=1)
            if kind == "band" and rng.random() < 0.3:
                mix = 0.8 * (mix + self._voice(rng, labels))
            mix = in_room(rng, mix)
        return {"features": pitch_features(spectra_of_crop(rng, mix, 1, FRAMES)), **labels}

    def _voice(self, rng: Generator, labels: dict[str, Floats]) -> Floats:
        path = self._voices[rng.integers(len(self._voices))]
        crop = _crop(rng, len(samples_of(path)), 7)
        _draw(labels, crop, table_of(path, "melody.lab"), bass=-1)
        return crop.take(samples_of(path))


def _crop(rng: Generator, sample_count: int, most_semitones: int) -> Crop:
    return Crop(
        rng, sample_count, FRAMES, rng.integers(-most_semitones, most_semitones + 1) + rng.normal(0, 0.08)
    )


def _draw(labels: dict[str, Floats], crop: Crop, notes: Floats, *, bass: int) -> None:
    """`bass` is 1, 0, or -1 for unknown; it is learnt only where a note sounds."""
    frames, spans = np.arange(FRAMES), crop.frame_of(notes[:, :2])
    keys = np.round(notes[:, 2] + crop.semitones).astype(int) - LOWEST_PITCH
    heard = (spans[:, 1] > 0) & (spans[:, 0] < FRAMES + 1) & (keys >= 0) & (keys < PITCH_COUNT)
    for (start, end), key in zip(spans[heard], keys[heard], strict=True):
        sounding = (frames >= start - 0.5) & (frames < end + 0.5)
        labels["salience"][sounding, key] = 1
        labels["bass"][sounding, key] = bass
        labels["onset"][:, key] = np.maximum(
            labels["onset"][:, key], (1.5 - np.abs(frames - start)).clip(0, 1)
        )
