"""Plays parts from notes that were each rendered once, which is many times faster than a soundfont player."""

import functools

import numpy as np
from numpy.random import Generator

from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats
from training.render import instruments, pianos
from training.render.kits import sampled_drum
from training.scores.score import Part

NOTE_SECONDS = 3.0
RELEASE_SECONDS = 0.2
# A soft piano note is duller, not only quieter, so the piano has two layers.
SOFT_VELOCITY, LOUD_VELOCITY = 50, 100
GRAND = "grand"
_RELEASE = np.exp(-np.linspace(0, 5, round(RELEASE_SECONDS * SAMPLE_RATE_HZ), dtype=np.float32))


def pick_source(rng: Generator, program: int) -> str:
    if program == 0 and rng.random() < 0.35:
        return GRAND
    return str(rng.choice(instruments.SOUNDFONTS, p=[0.5, 0.25, 0.25]))


def play(rng: Generator, part: Part, source: str, sample_count: int) -> Floats:
    if part.role == "drums":
        drum = (
            sampled_drum if rng.random() < 0.5 else lambda _, key: _note(source, -1, int(key), LOUD_VELOCITY)
        )
        return instruments.play_drums(rng, part, sample_count, drum)
    out = np.zeros(sample_count, np.float32)
    for start, end, pitch, velocity in part.notes:
        layer = SOFT_VELOCITY if part.program == 0 and velocity < 70 else LOUD_VELOCITY
        room, held = out[round(start * SAMPLE_RATE_HZ) :], round((end - start) * SAMPLE_RATE_HZ)
        sound = _note(source, part.program, int(pitch), layer)[: min(held + len(_RELEASE), len(room))]
        sound = sound * np.float32((velocity / layer) ** 1.8)
        sound[held:] *= _RELEASE[: len(sound[held:])]
        room[: len(sound)] += sound
    return out


@functools.cache
def _note(source: str, program: int, pitch: int, velocity: int) -> Floats:
    """Program -1 is the drums."""
    seconds = 1.0 if program < 0 else NOTE_SECONDS
    notes, count = np.array([[0, seconds, pitch, velocity]]), round(seconds * SAMPLE_RATE_HZ)
    part = Part("drums", 0, notes) if program < 0 else Part("comp", program, notes)
    if source == GRAND:
        sound = pianos.play_grand(part, count)
    else:
        sound = instruments.play_soundfont(part, source, count)
    sound[-len(_RELEASE) :] *= _RELEASE
    return sound.astype(np.float32)
