"""Traces the melody's pitch curve and parts it into the notes that were meant."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from leadline.decoders.curves import peak_frames, peak_positions, smooth
from leadline.decoders.notes.tracking import HeardNote
from leadline.decoders.viterbi import best_path, best_sticky_path, runs
from leadline.evidence.pitch import MelodyEvidence
from leadline.music.units import Floats

VOICED = 0.5
ONSET_THRESHOLD = 0.28
# Nats a semitone, up to a leap of `LEAP_SEMITONES`, between two frames of one phrase.
MOVE_COST = 0.45
LEAP_SEMITONES = 12
SHORTEST_FRAMES = 3
# With no onset to show for it, a new pitch must hold this long to be a note rather than a slide.
SHORTEST_SLURRED_FRAMES = 8
SLUR_COST = 5.0
VIBRATO_FRAMES = 17
DRIFTS_SEMITONES = np.linspace(-1, 1, 21)
DRIFT_COST = 0.6
SURPRISE_COST = 3.5
FURTHEST_OFF_SEMITONES = 0.4
INTONATION_RANGE_SEMITONES = (0.2, 0.33)


def trace_pitch(evidence: MelodyEvidence) -> Floats:
    """Per frame, fractional MIDI; 0 where the melody rests."""
    voiced = smooth(evidence.voicing, 5) > VOICED
    frames = np.flatnonzero(voiced)
    curve = np.zeros(len(voiced))
    if len(frames):
        pitch = evidence.pitch[frames]
        moves = np.abs(np.roll(pitch, 1, axis=0)[:, :, None] - pitch[:, None, :]).clip(0, LEAP_SEMITONES)
        # The longer the rest, the less the last phrase binds the next.
        ties = MOVE_COST / np.sqrt(np.diff(frames, prepend=-1))
        path = best_path(np.log(evidence.strength[frames] + 1e-3), -moves * ties[:, None, None])
        curve[frames] = pitch[np.arange(len(frames)), path]
    return curve


def part_notes(curve: Floats, evidence: MelodyEvidence) -> list[HeardNote]:
    onset = np.zeros(len(curve)) if evidence.onset is None else evidence.onset
    peaks = peak_frames(onset, ONSET_THRESHOLD, reach=3)
    exact = dict(zip(peaks.tolist(), peak_positions(onset, peaks).tolist(), strict=True))
    shortest_slurred = SHORTEST_FRAMES if evidence.onset is None else SHORTEST_SLURRED_FRAMES
    notes: list[HeardNote] = []
    for first, end in runs(curve > 0):
        if not curve[first]:
            continue
        attacks = peaks[
            np.searchsorted(peaks, first - 3) : np.searchsorted(peaks, end - SHORTEST_FRAMES, "right")
        ]
        starts = attacks.tolist()
        if (starts[0] if starts else end) - first >= min(shortest_slurred, 5):
            starts.insert(0, first)
        for start, stop in pairwise([*starts, end]):
            for begin, finish in _held_pitches(curve, max(start, first), stop, shortest_slurred):
                at = start if begin <= max(start, first) else begin
                sounded = _centre(curve[begin:finish])
                confidence = float(evidence.voicing[begin:finish].mean())
                start_frame = max(exact.get(at, at - 0.5), notes[-1].end_frame if notes else 0)
                end_frame = exact.get(finish, finish - 0.5)
                if end_frame > start_frame + 1:
                    nearest = round(sounded + (evidence.rounding_offset or 0))
                    notes.append(HeardNote(start_frame, end_frame, nearest, confidence, sounded))
    return notes


def as_intended(notes: list[HeardNote], expected: Sequence[Collection[int]]) -> list[HeardNote]:
    """Name each note after taking out the singer's slow drift, leaning to its `expected` pitch classes."""
    sounded = np.array([note.sounded_pitch for note in notes])
    # The looser the intonation, the more the expectation counts; an instrument's accidentals stand.
    intonation = np.clip(1.6 * np.median(np.abs(sounded - sounded.round())), *INTONATION_RANGE_SEMITONES)
    corrected = sounded[:, None] - DRIFTS_SEMITONES
    options = np.floor(corrected)[..., None].astype(int) + np.arange(2)
    rows = np.arange(len(notes))
    surprising = np.array([[step not in classes for step in range(12)] for classes in expected])
    fit = -0.5 * ((corrected[..., None] - options) / intonation) ** 2
    fit -= SURPRISE_COST * surprising[rows[:, None, None], options % 12]
    transitions = -0.5 * ((DRIFTS_SEMITONES[:, None] - DRIFTS_SEMITONES) / 0.07) ** 2
    drift = best_path(np.logaddexp(fit[..., 0], fit[..., 1]) - DRIFT_COST * DRIFTS_SEMITONES**2, transitions)
    pitches = options[rows, drift, fit[rows, drift].argmax(axis=1)]
    return [note._replace(pitch=int(pitch)) for note, pitch in zip(notes, pitches, strict=True)]


def held_to_tuning(note: HeardNote) -> HeardNote:
    """Against a band, a note that measures far off was mostly caught mid-slide, not sung between two keys."""
    off = min(max(note.sounded_pitch - note.pitch, -FURTHEST_OFF_SEMITONES), FURTHEST_OFF_SEMITONES)
    return note._replace(sounded_pitch=note.pitch + off)


def _centre(pitches: Floats) -> float:
    """Singers scoop up to a note and sag from it, so it lies high in the curve, once vibrato is smoothed."""
    held = np.sort(smooth(pitches[len(pitches) // 5 :], min(VIBRATO_FRAMES, len(pitches) // 3 | 1)))
    return float(held[int(0.75 * len(held))])


def _held_pitches(curve: Floats, first: int, end: int, shortest: int) -> list[tuple[int, int]]:
    """Part a slur where its pitch moves to another and stays there."""
    pitches = curve[first:end]
    if len(pitches) < 2 * shortest or np.ptp(pitches) < 0.8:
        return [(first, end)] if end > first else []
    levels = np.arange(np.floor(pitches.min()), pitches.max() + 0.5, 0.5)
    distances = np.abs(smooth(pitches, shortest | 1)[:, None] - levels).clip(0, 1.5)
    path = best_sticky_path(-distances, np.full(len(pitches), SLUR_COST * shortest / SHORTEST_SLURRED_FRAMES))
    held = [(start, stop) for start, stop in runs(path) if stop - start >= shortest]
    edges = [
        (before[1] + after[0]) // 2
        for before, after in pairwise(held)
        if abs(np.median(pitches[slice(*before)]) - np.median(pitches[slice(*after)])) > 0.75
    ]
    return [(first + start, first + stop) for start, stop in pairwise([0, *edges, len(pitches)])]
