"""What the evidence of all notes adds to an instrument's tune: the far registers, and the keys struck."""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np

from leadline.decoders.clock import Clock
from leadline.decoders.melody.tracing import VOICED
from leadline.decoders.notes.tracking import HeardNote, ordered_bits
from leadline.evidence.axes import LOWEST_PITCH
from leadline.evidence.pitch import SOUNDING, MelodyEvidence, NoteEvidence
from leadline.music.analysis import Note
from leadline.music.units import Bools

# The melody model hears C2 to C7, and is unsure near either end.
SURE_RANGE = (41, 92)
# Of the time that any note sounds: how much one note is alone, and how much it lies outside that range.
ALONE_SHARE, FAR_SHARE = 0.6, 0.1
# A lone instrument's line replaces one that follows it for less of the time than this.
FOLLOWED_SHARE = 0.6
STRIKE_REACH_FRAMES = 3
# A longer note on a new pitch is believed, although its strike was not heard.
LONGEST_STRAY_FRAMES = 20


def misses_a_lone_instrument(line: MelodyEvidence, notes: NoteEvidence, is_music: Bools) -> bool:
    """A bass, a tuba, a piccolo, a whistle."""
    if notes.onset is None:
        return False
    bits = ordered_bits(notes.salience)
    counts = (bits > ordered_bits(np.array(SOUNDING))).sum(axis=1) * is_music
    if not counts.any() or np.mean(counts[counts > 0] == 1) < ALONE_SHARE:
        return False
    pitch = bits.argmax(axis=1) + LOWEST_PITCH
    is_far = (pitch < SURE_RANGE[0]) | (pitch > SURE_RANGE[1])
    is_followed = (line.voicing > VOICED) & (np.abs(line.pitch[:, 0] - pitch) < 1.5)
    return bool(is_far[counts > 0].mean() >= FAR_SHARE or is_followed[counts > 0].mean() <= FOLLOWED_SHARE)


def lone_line(struck: list[HeardNote], is_music: Bools) -> MelodyEvidence:
    """At each moment the note that was last struck; of several together, the surest."""
    pitch, voicing, onset = np.zeros((3, len(is_music)), np.float32)
    for note in struck:
        frame = min(round(note.start_frame), len(onset) - 1)
        near = slice(max(frame - STRIKE_REACH_FRAMES, 0), frame + 1)
        if onset[near].any() and voicing[frame] >= note.confidence:
            continue
        frames = slice(frame, round(note.end_frame))
        onset[near], onset[frame], pitch[frames], voicing[frames] = 0, 1, note.pitch, note.confidence
    return MelodyEvidence(pitch[:, None], np.ones((len(pitch), 1), np.float32), voicing * is_music, onset)


def struck_notes(notes: Iterable[Note], clock: Clock) -> list[HeardNote]:
    """An analysis's notes, back on the evidence's frames."""
    frame_at = clock.frame_of_seconds
    return [
        HeardNote(
            frame_at(one.start_seconds), frame_at(one.end_seconds), one.pitch, one.confidence, one.pitch
        )
        for one in notes
    ]


def held_on(tune: list[HeardNote], struck: list[HeardNote], is_piano: Bools) -> list[HeardNote]:
    """A piano's tune has only keys that were struck, each for as long as it rings or until the next.

    The melody model loses a note as it fades, and takes the other hand's attacks for the tune's.
    """
    reach = range(-STRIKE_REACH_FRAMES, STRIKE_REACH_FRAMES + 1)
    ends = {(one.pitch, int(one.start_frame) + lag): one.end_frame for one in struck for lag in reach}
    held: list[HeardNote] = []
    for note in tune:
        frame = int(note.start_frame)
        end_frame = ends.get((note.pitch, frame)) if is_piano[frame] else note.end_frame
        if end_frame is not None:
            held.append(note._replace(end_frame=max(note.end_frame, end_frame)))
        elif note.end_frame - note.start_frame > LONGEST_STRAY_FRAMES and not (
            held and held[-1].pitch == note.pitch
        ):
            held.append(_from_its_strike(note, struck, held[-1].start_frame if held else -1))
    return held


def _from_its_strike(note: HeardNote, struck: list[HeardNote], after_frame: float) -> HeardNote:
    """The melody model may find a key only once the other hand's attack has passed."""
    earliest = max(note.start_frame - LONGEST_STRAY_FRAMES, after_frame + STRIKE_REACH_FRAMES)
    first, end = (
        bisect_left(struck, frame, key=lambda one: one.start_frame) for frame in (earliest, note.start_frame)
    )
    for key in struck[first:end]:
        if key.pitch == note.pitch and key.end_frame > note.start_frame:
            return note._replace(start_frame=key.start_frame, end_frame=max(note.end_frame, key.end_frame))
    return note
