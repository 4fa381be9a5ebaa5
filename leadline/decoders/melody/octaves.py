"""Keeps a tune in one octave where the model hears it in two, as when two players double it."""

import numpy as np

from leadline.decoders.curves import smooth
from leadline.decoders.notes.tracking import HeardNote
from leadline.decoders.viterbi import best_path
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.pitch import MelodyEvidence
from leadline.music.analysis import NoteSource
from leadline.music.units import Floats

SHIFTS_SEMITONES = np.array([0, -12, 12])
SAME_PITCH_SEMITONES, FAINTEST_STRENGTH = 0.8, 0.01
# Nats for each semitone by which a leap passes a fourth, times the other octaves' share of the notes around.
LEAP_COST, NEARBY_NOTES = 6.0, 15
FREE_SEMITONES, WIDEST_SEMITONES = 5, 14
# A sung note this short, between two of one pitch with no breath, is that pitch if it is an octave from it.
SLIP_FRAMES, JOINED_FRAMES = 30, 3


def in_one_octave(
    notes: list[HeardNote], curve: Floats, line: MelodyEvidence
) -> tuple[list[HeardNote], Floats]:
    """The notes and their curve, each in the octave that best suits its sound and its neighbours."""
    if len(notes) < 2:
        return notes, curve
    starts, ends, pitches = np.array([(n.start_frame, n.end_frame, n.sounded_pitch) for n in notes]).T
    frames = np.flatnonzero(curve)
    owners = (np.searchsorted(starts, frames, "right") - 1).clip(0)
    is_own = (frames <= ends[owners]) & (np.abs(curve[frames] - pitches[owners]) < 6)
    frames, owners = frames[is_own], owners[is_own]
    above_curve, counts = line.pitch[frames] - curve[frames, None], np.bincount(owners, minlength=len(notes))

    def strength(shift: int) -> Floats:
        heard = line.strength[frames] * (np.abs(above_curve - shift) < SAME_PITCH_SEMITONES)
        return np.asarray(np.bincount(owners, heard.sum(axis=1), len(notes)) / counts.clip(1))

    strengths = np.column_stack([strength(shift) for shift in SHIFTS_SEMITONES])
    # A note that the model heard in no octave stays where it is.
    strengths[:, 0] += FAINTEST_STRENGTH
    doubling = smooth(1 - strengths[:, 0] / strengths.sum(axis=1), NEARBY_NOTES)
    rest_seconds = (starts - np.roll(ends, 1)).clip(0) / FRAME_RATE_HZ
    choices = pitches[:, None] + SHIFTS_SEMITONES
    leaps = np.abs(np.roll(choices, 1, axis=0)[:, :, None] - choices[:, None, :])
    costs = leaps.clip(FREE_SEMITONES, WIDEST_SEMITONES) - FREE_SEMITONES
    costs *= (LEAP_COST * doubling / (1 + rest_seconds))[:, None, None]
    shifts = SHIFTS_SEMITONES[best_path(np.log(strengths + FAINTEST_STRENGTH), -costs)]
    curve = curve.copy()
    curve[frames] += shifts[owners]
    moved = zip(notes, shifts.tolist(), strict=True)
    return [note.transposed(shift) if shift else note for note, shift in moved], curve


def without_octave_slips(notes: list[HeardNote], curve: Floats) -> tuple[list[HeardNote], Floats]:
    """For a voice, even where the model heard no other octave."""
    mended, curve = list(notes), curve.copy()
    for index, (before, note, after) in enumerate(zip(notes, notes[1:], notes[2:], strict=False), 1):
        shift = 12 * round((before.sounded_pitch - note.sounded_pitch) / 12)
        if not shift or note.source != NoteSource.VOICE or note.end_frame - note.start_frame >= SLIP_FRAMES:
            continue
        gap_frames = max(note.start_frame - before.end_frame, after.start_frame - note.end_frame)
        off_semitones = max(abs(one.sounded_pitch - note.sounded_pitch - shift) for one in (before, after))
        if gap_frames < JOINED_FRAMES and off_semitones < 1:
            curve[note.frames] += shift * (np.abs(curve[note.frames] - note.sounded_pitch) < 6)
            mended[index] = note.transposed(shift)
    return mended, curve
