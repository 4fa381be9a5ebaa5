"""Fits the melody to the syllables: each opens a note, and none strikes one pitch twice."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from leadline.music.analysis import Analysis, F0Curve, Note, NoteSource
from leadline.music.timeline import Timeline
from leadline.music.units import hz_to_midi

# A note that starts this near a syllable's vowel is that syllable's.
NEAR_SECONDS = 0.14
# Syllables that come faster than this share a note, as where two vowels meet.
SHORTEST_SECONDS = 0.08
# Within a syllable, notes of one pitch with no more than this between them are one.
BRIDGED_SECONDS = 0.06
# A syllable with no pitch is taken for rap unless a note is heard this near it.
SUNG_WITHIN_SECONDS = 0.5
SPOKEN_PITCH, SPOKEN_VELOCITY, ADDED_CONFIDENCE = 60, 70, 0.3
_TICK_SECONDS = 0.01


class Timing(NamedTuple):
    """Of a syllable, in seconds."""

    start: float
    vowel: float
    end: float


def fit_melody(analysis: Analysis, syllables: Sequence[Timing]) -> tuple[Note, ...]:
    notes = list(analysis.melody)
    heard_starts = [note.start_seconds for note in notes]
    openings = opening_seconds(notes, syllables)
    for index, syllable in enumerate(syllables):
        if openings[index] is None:
            is_sung = bisect_left(heard_starts, syllable.start - SUNG_WITHIN_SECONDS) < bisect_left(
                heard_starts, syllable.end + SUNG_WITHIN_SECONDS
            )
            openings[index] = _open_note(notes, syllable, analysis.melody_f0, is_sung)
    timeline = Timeline(analysis.beats, analysis.meter)
    return tuple(
        replace(
            note,
            start_beats=round(timeline.beats_at(note.start_seconds), 4),
            end_beats=round(timeline.beats_at(note.end_seconds), 4),
        )
        for note in _without_restrikes(notes, syllables, set(openings))
    )


def opening_seconds(notes: Sequence[Note], syllables: Sequence[Timing]) -> list[float | None]:
    """For each syllable, the start of the nearest note that is not nearer to another."""
    halfways = [(before.vowel + after.vowel) / 2 for before, after in pairwise(syllables)]
    openings: list[float | None] = [None] * len(syllables)
    for index, note in enumerate(notes if syllables else ()):
        start = note.start_seconds
        owner = bisect_right(halfways, start)
        syllable, rival = syllables[owner], openings[owner]
        follows_rest = not index or notes[index - 1].end_seconds < syllable.vowel + SHORTEST_SECONDS
        latest = max(syllable.vowel + NEAR_SECONDS, syllable.end - SHORTEST_SECONDS if follows_rest else 0)
        earliest = max(
            min(syllable.start - _TICK_SECONDS, syllable.vowel - NEAR_SECONDS),
            syllable.vowel - 2 * NEAR_SECONDS,
        )
        if earliest <= start <= latest and (
            rival is None or abs(start - syllable.vowel) < abs(rival - syllable.vowel)
        ):
            openings[owner] = start
    return openings


def spans_on_notes(notes: Sequence[Note], syllables: Sequence[Timing]) -> list[tuple[float, float]]:
    """Each syllable's start and end, moved so that its own note is the first to start within it."""
    note_starts = [note.start_seconds for note in notes]
    starts, least_ends = [], [0.0]
    for syllable, opening in zip(syllables, opening_seconds(notes, syllables), strict=True):
        start = max(syllable.start, least_ends[-1])
        if opening is not None:
            first = bisect_left(note_starts, start - _TICK_SECONDS)
            is_first = start <= opening == note_starts[first]
            start = start if is_first else max(opening, least_ends[-1])
        starts.append(start)
        least_ends.append(max(start, opening or 0) + _TICK_SECONDS)
    return [
        (round(start, 4), round(min(max(syllable.end, least_end), following), 4))
        for syllable, start, least_end, following in zip(
            syllables, starts, least_ends[1:], [*starts[1:], np.inf], strict=False
        )
    ]


def _open_note(notes: list[Note], syllable: Timing, curve: F0Curve, is_sung: bool) -> float | None:
    """Part the note that sounds at the vowel, or add one in the rest; None where there is no room."""
    start = round(syllable.vowel, 4)
    place = bisect_right(notes, start, key=lambda note: note.start_seconds)
    before = notes[place - 1] if place else None
    following = notes[place].start_seconds if place < len(notes) else np.inf
    is_held = before is not None and before.end_seconds - start >= SHORTEST_SECONDS
    end = before.end_seconds if before and is_held else round(min(syllable.end, following), 4)
    if (
        following - start < SHORTEST_SECONDS
        or end <= start
        or (before and start - before.start_seconds < SHORTEST_SECONDS)
    ):
        return None
    if before and is_held:
        note = replace(before, start_seconds=start)
    else:
        pitch, like = _pitch(curve, start, end), before or next(iter(notes), None)
        source = NoteSource.VOICE if pitch or is_sung else NoteSource.RAP
        pitch, velocity = (
            pitch or (like.pitch if like else SPOKEN_PITCH),
            like.velocity if like else SPOKEN_VELOCITY,
        )
        note = Note(start, end, 0, 0, pitch, velocity, confidence=ADDED_CONFIDENCE, source=source)
    if before:
        notes[place - 1] = replace(before, end_seconds=min(before.end_seconds, start))
    notes.insert(place, note)
    return start


def _pitch(curve: F0Curve, start_seconds: float, end_seconds: float) -> int | None:
    first, end = (
        round((seconds - curve.start_seconds) / curve.step_seconds)
        for seconds in (start_seconds, end_seconds)
    )
    sounding = [hz for hz in curve.frequencies_hz[max(first, 0) : end] if hz]
    return round(float(hz_to_midi(np.array(median(sounding))))) if sounding else None


def _without_restrikes(
    notes: Sequence[Note], syllables: Sequence[Timing], openings: set[float | None]
) -> list[Note]:
    vowels = [syllable.vowel for syllable in syllables]
    kept: list[Note] = []
    for note in notes:
        owner = bisect_right(vowels, note.start_seconds) - 1
        is_within = (
            owner >= 0 and note.start_seconds < syllables[owner].end and note.start_seconds not in openings
        )
        if (
            is_within
            and kept
            and kept[-1].pitch == note.pitch
            and note.start_seconds - kept[-1].end_seconds <= BRIDGED_SECONDS
        ):
            kept[-1] = replace(kept[-1], end_seconds=note.end_seconds)
        else:
            kept.append(note)
    return kept
