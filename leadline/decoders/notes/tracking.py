"""Tracks every note, and picks out the bass line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leadline.decoders.curves import peak_frames, peak_positions, smooth
from leadline.evidence.axes import LOWEST_PITCH
from leadline.evidence.pitch import NoteEvidence
from leadline.music.analysis import NoteSource
from leadline.music.units import Bools, Floats

ONSET_THRESHOLD = 0.5
# A bow or a breath swells within a note, so other instruments need a surer onset than a piano, above all
# on a pitch that already sounds. They also speak a little after the first trace of a note.
BLOWN_ONSET_THRESHOLD, BLOWN_AGAIN_THRESHOLD = 0.58, 0.6
BLOWN_DELAY_FRAMES = 0.5
SOUNDING = 0.5
SHORTEST_FRAMES = 3
# A note that swells in with no attack must last this long to be believed.
SHORTEST_SWELL_FRAMES = 14
# A lower note's partials lie at these intervals, and may strike a sounding note again this strongly.
PARTIAL_SEMITONES = (12, 19, 24, 28, 31)
PARTIAL_ONSET = 0.68
# The lowest strings ring at many other pitches too, for this long.
HIGHEST_CLANGING_PITCH, CLANG_FRAMES = 33, 13
# Struck alone, they also ring this far above, until they are damped.
RING_SEMITONES = 43
PIANO_FRAMES = 301
HIGHEST_PLAIN_BASS = 55
STRAY_SHARE, STRAY_CONFIDENCE = 0.12, 0.88


class HeardNote(NamedTuple):
    start_frame: float
    end_frame: float
    pitch: int
    confidence: float
    sounded_pitch: float
    source: NoteSource | None = None


def track_notes(evidence: NoteEvidence) -> list[HeardNote]:
    notes = []
    is_blown = (
        np.zeros(len(evidence.salience), bool) if evidence.piano is None else ~piano_frames(evidence.piano)
    )
    highest = ordered_bits(evidence.salience).max(axis=0, initial=0)
    for key in np.flatnonzero(highest > ordered_bits(np.array(SOUNDING / 2))).tolist():
        onset = None if evidence.onset is None else evidence.onset[:, key].astype(np.float32)
        notes += _notes_of_key(
            evidence.salience[:, key].astype(np.float32), onset, is_blown, key + LOWEST_PITCH
        )
    notes = sorted(notes) if evidence.onset is None else _without_partials(sorted(notes), evidence.onset)
    return [] if are_strays(notes, len(evidence.salience)) else notes


def ordered_bits(chances: Floats) -> NDArray[np.int16]:
    """Half-precision numbers of one sign order as their bits do, and integers are compared far faster."""
    return chances.astype(np.float16, copy=False).view(np.int16)


def piano_frames(chances: Floats) -> Bools:
    """Where a piano plays alone, judged over some seconds."""
    return smooth(chances.astype(np.float32), PIANO_FRAMES) > 0.5


def are_strays(notes: list[HeardNote], frame_count: int) -> bool:
    """A recording whose only notes are sparse and doubtful has none: they are drums or noise."""
    frames = sum(note.end_frame - note.start_frame for note in notes)
    is_sparse = 0 < frames < STRAY_SHARE * frame_count
    return is_sparse and bool(np.median([note.confidence for note in notes]) < STRAY_CONFIDENCE)


def bass_line(notes: list[HeardNote], evidence: NoteEvidence) -> list[HeardNote]:
    """One note at a time: the lowest of those that the evidence gives to the bass."""
    line: list[HeardNote] = []
    for note in notes:
        if not _is_bass(note, evidence):
            continue
        if line and note.start_frame - line[-1].start_frame < SHORTEST_FRAMES:
            line[-1] = min(line[-1], note, key=lambda one: one.pitch)
            continue
        if line and line[-1].end_frame > note.start_frame:
            held_below = line[-1].pitch < note.pitch and line[-1].end_frame > note.start_frame + 10
            if held_below and evidence.bass is None:
                continue
            line[-1] = line[-1]._replace(end_frame=note.start_frame)
        line.append(note)
    return line


def _without_partials(notes: list[HeardNote], onset: Floats) -> list[HeardNote]:
    """Drops what only a lower note's attack made. A held note that it seemed to strike again goes on."""
    starts = np.array([note.start_frame for note in notes])
    firsts, ends = np.searchsorted(starts, starts - 2).tolist(), np.searchsorted(starts, starts + 2).tolist()
    kept: list[HeardNote] = []
    latest: dict[int, int] = {}
    for note, first, end in zip(notes, firsts, ends, strict=True):
        lower = [other for other in notes[first:end] if other.pitch <= note.pitch - PARTIAL_SEMITONES[0]]
        if end - first == 2 and lower and _is_ring(note, lower[0]):
            continue
        if note.end_frame - note.start_frame < CLANG_FRAMES and any(map(_clangs, lower)):
            continue
        if note.pitch in latest and any(note.pitch - other.pitch in PARTIAL_SEMITONES for other in lower):
            held = kept[latest[note.pitch]]
            is_weak = onset[int(note.start_frame + 0.5), note.pitch - LOWEST_PITCH] < PARTIAL_ONSET
            if is_weak and held.end_frame >= note.start_frame:
                kept[latest[note.pitch]] = held._replace(end_frame=note.end_frame)
                continue
        latest[note.pitch] = len(kept)
        kept.append(note)
    return kept


def _clangs(note: HeardNote) -> bool:
    return note.pitch <= HIGHEST_CLANGING_PITCH and note.end_frame - note.start_frame > 2 * CLANG_FRAMES


def _is_ring(note: HeardNote, low: HeardNote) -> bool:
    is_far = note.pitch - low.pitch >= RING_SEMITONES
    return _clangs(low) and is_far and note.end_frame < low.end_frame + SHORTEST_FRAMES


def _is_bass(note: HeardNote, evidence: NoteEvidence) -> bool:
    if evidence.bass is None:
        return note.pitch <= HIGHEST_PLAIN_BASS
    frames = slice(round(note.start_frame), round(note.end_frame) + 1)
    chances = evidence.bass[frames, note.pitch - LOWEST_PITCH].tolist()
    return bool(sum(chances) > len(chances) / 2)


def _notes_of_key(salience: Floats, onset: Floats | None, is_blown: Bools, pitch: int) -> list[HeardNote]:
    # One frame's dip does not end a note.
    sounding = np.maximum(salience, np.minimum(np.roll(salience, 1), np.roll(salience, -1))) > SOUNDING
    starts: dict[int, float] = {}
    if onset is not None:
        peaks = peak_frames(onset, ONSET_THRESHOLD)
        is_again = sounding[np.maximum(peaks - SHORTEST_FRAMES, 0)]
        is_sure = onset[peaks] > np.where(is_again, BLOWN_AGAIN_THRESHOLD, BLOWN_ONSET_THRESHOLD)
        peaks = peaks[is_sure | ~is_blown[peaks]]
        positions = peak_positions(onset, peaks) + BLOWN_DELAY_FRAMES * is_blown[peaks]
        starts = dict(zip(peaks.tolist(), positions.tolist(), strict=True))
    attacks = np.array([*starts, len(salience) + SHORTEST_SWELL_FRAMES])
    shortest = SHORTEST_FRAMES if onset is None else SHORTEST_SWELL_FRAMES
    firsts, ends = np.flatnonzero(np.diff(sounding, prepend=False, append=False)).reshape(-1, 2).T
    is_unstruck = np.minimum(ends, attacks[np.searchsorted(attacks, firsts - 6)]) - firsts >= shortest
    for first, end in zip(firsts[is_unstruck].tolist(), ends[is_unstruck].tolist(), strict=True):
        if onset is None or _swells(salience, onset, first, end):
            starts[first] = max(first - 0.5, 0)
    if not starts:
        return []
    frames, start_frames = map(np.array, zip(*sorted(starts.items()), strict=True))
    silences = np.append(np.flatnonzero(~sounding), len(salience))
    ends = silences[np.searchsorted(silences, np.minimum(frames + SHORTEST_FRAMES, len(salience)))]
    end_frames = np.minimum(ends - 0.5, np.append(start_frames[1:], len(salience)))
    spans = np.column_stack([frames, np.minimum(ends, np.append(frames[1:], len(salience)))])
    confidences = np.maximum.reduceat(np.append(salience, 0), spans.ravel())[::2]
    rows = np.column_stack([start_frames, end_frames, confidences])
    is_note = (confidences > SOUNDING / 2) & (end_frames > start_frames + 1)
    return [
        HeardNote(start, end, pitch, confidence, pitch) for start, end, confidence in rows[is_note].tolist()
    ]


def _swells(salience: Floats, onset: Floats, first: int, end: int) -> bool:
    """Strong and rising from silence, unlike a note that resurfaces from under others."""
    before = slice(max(first - 4, 0), first + 3)
    return bool(
        salience[first:end].mean() > 0.7 and (first == 0 or onset[before].max() > ONSET_THRESHOLD / 3)
    )
