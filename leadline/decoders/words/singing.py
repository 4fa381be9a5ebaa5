"""Fits the melody to the syllables: each opens a note, and none strikes one pitch twice."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from leadline.decoders.words.openings import Timing, opening_seconds
from leadline.music.analysis import Analysis, F0Curve, Note, NoteSource
from leadline.music.timeline import Timeline
from leadline.music.units import hz_to_midi

# Syllables that come faster than this share a note, as where two vowels meet.
SHORTEST_SECONDS = 0.09
# Within a syllable, notes of one pitch with no more than this between them are one.
BRIDGED_SECONDS = 0.06
# A note of a melisma that is shorter than this, and than half its neighbour, is only a slide.
ORNAMENT_SECONDS = 0.15
# A syllable with no pitch is taken for rap unless a note is heard this near it.
SUNG_WITHIN_SECONDS = 0.5
SPOKEN_PITCH, SPOKEN_VELOCITY, ADDED_CONFIDENCE = 60, 70, 0.3


def fit_melody(analysis: Analysis, syllables: Sequence[Timing]) -> tuple[Note, ...]:
    notes = list(analysis.melody)
    heard_starts = [note.start_seconds for note in notes]
    openings = opening_seconds(notes, syllables)
    for index, syllable in enumerate(syllables):
        if openings[index] is None:
            is_sung = bisect_left(heard_starts, syllable.start - SUNG_WITHIN_SECONDS) < bisect_left(
                heard_starts, syllable.end + SUNG_WITHIN_SECONDS
            )
            # Its note must come between its neighbours'.
            after = next(
                (one for one in reversed(openings[max(index - 3, 0) : index]) if one is not None), -1
            )
            before = next((one for one in openings[index : index + 4] if one is not None), np.inf)
            if after < syllable.vowel < before:
                openings[index] = _open_note(notes, syllable, analysis.melody_f0, is_sung)
    timeline = Timeline(analysis.beats, analysis.meter)
    return tuple(
        replace(
            note,
            start_beats=round(timeline.beats_at(note.start_seconds), 4),
            end_beats=round(timeline.beats_at(note.end_seconds), 4),
        )
        for note in _without_ornaments(notes, syllables, set(openings))
    )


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


def _without_ornaments(
    notes: Sequence[Note], syllables: Sequence[Timing], openings: set[float | None]
) -> list[Note]:
    """Within a syllable, a pitch that is struck again, a scoop and a fall all join the note beside them."""
    vowels = [syllable.vowel for syllable in syllables]
    kept: list[Note] = []
    for note in notes:
        owner = bisect_right(vowels, note.start_seconds) - 1
        is_within = (
            owner >= 0 and note.start_seconds < syllables[owner].end and note.start_seconds not in openings
        )
        if is_within and kept and note.start_seconds - kept[-1].end_seconds <= BRIDGED_SECONDS:
            shorter, longer = sorted((kept[-1], note), key=_seconds)
            if shorter.pitch == longer.pitch or _seconds(shorter) < min(
                ORNAMENT_SECONDS, _seconds(longer) / 2
            ):
                note = replace(longer, start_seconds=kept.pop().start_seconds, end_seconds=note.end_seconds)
        kept.append(note)
    return kept


def _seconds(note: Note) -> float:
    return note.end_seconds - note.start_seconds
