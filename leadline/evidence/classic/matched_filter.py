"""Pitches by `matched-filter`: each frame cross-correlated with a reference tone for every key."""

from collections.abc import Sequence

import numpy as np
import soxr

from leadline.evidence.axes import FRAME_RATE_HZ, LOWEST_PITCH, PITCH_COUNT
from leadline.evidence.classic.framing import (
    beat_starts,
    frame_blocks,
    frame_seconds,
    span_at,
    unit_gain,
    unit_rows,
)
from leadline.evidence.classic.presence import has_tones
from leadline.evidence.classic.tones import recorded_tone, synthesised_tone
from leadline.evidence.pitch import MelodyEvidence, NoteEvidence
from leadline.evidence.references import note_references
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ, frame_rms
from leadline.music.units import Floats, Ints, midi_to_hz
from leadline.options import Reference

FRAME_SECONDS = 16384 / 44100
LEAST_SHARE_OF_BEST = 0.2
PITCHES = LOWEST_PITCH + np.arange(PITCH_COUNT)

# Under this a frame is like none of the tones.
_LEAST_SCORE = 0.005
_FURTHEST_TRANSPOSITION = 12
_RESTRIKE_RISE = 1.4


def pitch_evidence(
    sound: Sound, beat_seconds: Floats, references: Sequence[Reference]
) -> tuple[MelodyEvidence, NoteEvidence]:
    starts, frame_length_seconds = _frames(sound, beat_seconds)
    length = round(frame_length_seconds * SAMPLE_RATE_HZ)
    tones = _power_spectra(_reference_tones(sound, references, length))
    blocks = frame_blocks(sound.samples, np.round(starts * SAMPLE_RATE_HZ).astype(int), length)
    # By Parseval's theorem a cross-correlation's variance is the product of the two power spectra.
    # With each at length 1, both self-match variances are 1.
    scores = np.concatenate([(_power_spectra(block * unit_gain(sound)) @ tones.T) ** 2 for block in blocks])
    shares = _take_notes(scores, frame_length_seconds)

    seconds = frame_seconds(sound)
    frames = span_at(starts, seconds + 0.5 / FRAME_RATE_HZ)
    sounding = has_tones(sound, seconds)
    salience = np.where(shares > 0, 0.5 + 0.5 * shares, 0)[frames] * sounding[:, None]
    onset = _onsets(sound, salience, frames)
    best = scores.argmax(axis=1)[frames, None]
    melody = MelodyEvidence(
        pitch=PITCHES[best].astype(np.float32),
        strength=np.ones(best.shape, np.float32),
        voicing=salience.max(axis=1).clip(0.02, 0.98),
        onset=np.take_along_axis(onset, best, 1)[:, 0],
    )
    return melody, NoteEvidence(salience, onset)


def _frames(sound: Sound, beat_seconds: Floats) -> tuple[Floats, float]:
    """The frames' starts and their length: eighth notes where there is a grid."""
    if len(beat_seconds) < 2:
        return frame_seconds(sound, 1 / FRAME_SECONDS), FRAME_SECONDS
    eighth_seconds = float(np.median(np.diff(beat_seconds))) / 2
    beats = beat_starts(sound, beat_seconds)
    halves = (beats + np.append(beats[1:], beats[-1] + 2 * eighth_seconds)) / 2
    return np.union1d(beats, halves), eighth_seconds


def _reference_tones(sound: Sound, references: Sequence[Reference], length: int) -> Floats:
    """(keys, `length`). A key that the user did not record borrows the nearest one within an octave."""
    recorded = {
        pitch: recorded_tone(reference)[: 2 * length] for pitch, reference in note_references(references)
    }
    if not recorded:
        tuned = PITCHES + sound.tuning_cents / 100
        return np.array([synthesised_tone(pitch, length, damped=True) for pitch in tuned])
    tones = np.zeros((PITCH_COUNT, length), np.float32)
    for tone, pitch in zip(tones, PITCHES, strict=True):
        distance, nearest = min((abs(other - pitch), other) for other in recorded)
        if distance <= _FURTHEST_TRANSPOSITION:
            moved = soxr.resample(recorded[nearest], 2 ** ((pitch - nearest) / 12), 1)[:length]
            tone[: len(moved)] = moved
    return tones


def _power_spectra(frames: Floats) -> Floats:
    """Padded so that the correlation does not wrap round, and scaled to length 1."""
    fft_samples = 1 << (2 * frames.shape[1] - 1).bit_length()
    return unit_rows(np.abs(np.fft.rfft(frames, fft_samples, norm="ortho")) ** 2)


def _take_notes(scores: Floats, frame_length_seconds: float) -> Floats:
    """Each taken note's share of its frame's best score, else 0. A note rules out its octaves."""
    best = scores.max(axis=1, keepdims=True)
    shares = scores / np.maximum(best, _LEAST_SCORE) * (best >= _LEAST_SCORE)
    # Keys too low for the frame to tell apart answer to the same note.
    is_blurred = (midi_to_hz(PITCHES + 1) - midi_to_hz(PITCHES)) * frame_length_seconds < 1
    beside = np.pad(shares, ((0, 0), (1, 1)))
    shares[is_blurred & (shares < np.maximum(beside[:, :-2], beside[:, 2:]))] = 0
    taken = np.zeros_like(shares)
    rows = np.arange(len(shares))
    for pitch_class in range(12):
        keys = pitch_class + 12 * shares[:, pitch_class::12].argmax(axis=1)
        taken[rows, keys] = shares[rows, keys]
    return np.asarray(taken * (taken >= LEAST_SHARE_OF_BEST))


def _onsets(sound: Sound, salience: Floats, frames: Ints) -> Floats:
    """A note starts where it is first taken, and again in a frame that opens with a rise in level."""
    levels = np.pad(frame_rms(sound.samples), 3)
    around = np.lib.stride_tricks.sliding_window_view(levels, 6)[: len(frames)]
    rises = around[:, 3:].mean(axis=1) > _RESTRIKE_RISE * around[:, :3].mean(axis=1)
    is_struck = rises & (np.diff(frames, prepend=-1) > 0)
    is_new = np.diff(salience > 0, axis=0, prepend=False)
    return np.asarray((salience > 0) & (is_new | is_struck[:, None]), np.float32)
