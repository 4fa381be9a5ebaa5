"""Where a pianist's fingers let go of notes that the pedal holds on."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from leadline.music.analysis import Note, PedalSpan

# Notes struck, or damped, this close together are struck or damped at once.
AT_ONCE_SECONDS = 0.08
MIDDLE_C = 60
# The next note this near is the same line's. The left hand leaps further than a tune does.
TUNE_REACH_SEMITONES, LEFT_HAND_REACH_SEMITONES = 7, 16


def finger_ends(notes: Sequence[Note], pedal: Sequence[PedalSpan]) -> tuple[Note, ...]:
    """The same notes in the same order. One that rings under the pedal ends where its line moves on.

    A key's release cannot be heard under the pedal, so this is how a pianist would play it. With the pedal,
    the notes still sound for at least as long as they did.
    """
    by_start = sorted(notes, key=lambda note: note.start_seconds)

    def released(note: Note) -> Note:
        index = bisect_left(pedal, note.end_seconds - AT_ONCE_SECONDS, key=lambda span: span.end_seconds)
        if index == len(pedal):
            return note
        earliest_seconds = max(note.start_seconds + AT_ONCE_SECONDS, pedal[index].start_seconds)
        first, end = (
            bisect_right(by_start, seconds, key=lambda one: one.start_seconds)
            for seconds in (earliest_seconds, note.end_seconds - AT_ONCE_SECONDS)
        )
        reach = TUNE_REACH_SEMITONES if note.pitch >= MIDDLE_C else LEFT_HAND_REACH_SEMITONES
        for later in by_start[first:end]:
            if abs(later.pitch - note.pitch) <= reach:
                return replace(note, end_seconds=later.start_seconds, end_beats=later.start_beats)
        return note

    return tuple(map(released, notes))
