"""Chords by `cqt-knn`: each beat's constant-Q values, named by the nearest labelled examples."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from leadline.evidence.classic import constant_q
from leadline.evidence.classic.framing import unit_rows
from leadline.evidence.classic.templates import TRIADS_AND_SEVENTHS, as_evidence
from leadline.evidence.classic.tones import recorded_tone, synthesised_tone
from leadline.evidence.harmony import ChordEvidence
from leadline.evidence.references import chord_references
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ, estimate_tuning_cents
from leadline.music.theory import CHORD_SHAPES, QUALITIES, ChordQuality
from leadline.music.units import Floats, Ints
from leadline.options import Reference

NEIGHBOURS = 9
_BEATS_PER_BLOCK = 256


def chord_evidence(sound: Sound, beat_seconds: Floats, references: Sequence[Reference]) -> ChordEvidence:
    amplitudes, beats = constant_q.beat_means(sound, beat_seconds)
    examples, labels = _recorded_examples(sound, references) or _synthesised_examples()
    # A chord with few examples must still be able to win the vote.
    neighbours = min(NEIGHBOURS, np.unique(labels, return_counts=True)[1].min())
    votes = np.zeros((len(amplitudes), 12 * len(QUALITIES)), np.float32)
    for first in range(0, len(amplitudes), _BEATS_PER_BLOCK):
        rows = np.arange(first, min(first + _BEATS_PER_BLOCK, len(amplitudes)))
        # Between vectors of length 1, the least Euclidean distance is the greatest product.
        nearest = np.argpartition(-_features(amplitudes[rows]) @ examples.T, neighbours - 1)[:, :neighbours]
        np.add.at(votes, (rows[:, None], labels[nearest]), 1 / neighbours)
    return as_evidence(sound, votes.reshape(-1, 12, len(QUALITIES))[beats], QUALITIES)


def _features(amplitudes: Floats) -> Floats:
    """Free of the level, and of the floor that noise lays under all bins."""
    return unit_rows(np.maximum(amplitudes - np.median(amplitudes, axis=1, keepdims=True), 0) ** 0.5)


def _label(root: int, quality: ChordQuality) -> int:
    return root * len(QUALITIES) + QUALITIES.index(quality)


def _recorded_examples(sound: Sound, references: Sequence[Reference]) -> tuple[Floats, Ints] | None:
    amplitudes, labels = [], []
    for (root, quality), reference in chord_references(references):
        tone = recorded_tone(reference)
        seconds = np.arange(0, len(tone) / SAMPLE_RATE_HZ, 0.05)
        amplitudes.append(constant_q.transform(tone, seconds, estimate_tuning_cents(tone)).mean(axis=0))
        labels.append(_label(root, quality))
    return (_features(np.array(amplitudes)), np.array(labels)) if labels else None


@cache
def _synthesised_examples() -> tuple[Floats, Ints]:
    """The notes of a chord add in power, so only the single notes are synthesised and transformed."""
    tones = np.concatenate(
        [synthesised_tone(float(pitch), SAMPLE_RATE_HZ, damped=False) for pitch in constant_q.PITCHES]
    )
    tone_power = constant_q.transform(tones, np.arange(len(constant_q.PITCHES)) + 0.5, 0.0) ** 2
    voicings, labels = [], []
    for root, quality in product(range(12), TRIADS_AND_SEVENTHS):
        for pitches in _voicings(root, CHORD_SHAPES[quality].semitones):
            voicings.append(np.isin(constant_q.PITCHES, pitches))
            labels.append(_label(root, quality))
    return _features(np.sqrt(np.array(voicings, np.float32) @ tone_power)), np.array(labels)


def _voicings(root: int, semitones: tuple[int, ...]) -> Iterator[list[int]]:
    """Each inversion in five octaves: alone, over the root, and over a left hand's root, fifth and octave."""
    for octave, inversion in product(range(2, 7), semitones):
        lowest = 12 * octave + (root + inversion) % 12
        upper = [lowest + (semitone - inversion) % 12 for semitone in semitones]
        yield upper
        for bass in range(24 + root, min(lowest, 60), 12):
            yield [bass, *upper]
            yield [bass, bass + semitones[2], bass + 12, *upper]
