"""What the evidence of all notes adds to an instrument's tune: the far registers, and the keys struck."""

from bisect import bisect_left

import numpy as np

from leadline.decoders.notes.tracking import (
    LONGEST_DIP_FRAMES,
    SOUNDING,
    HeardNote,
    is_unstruck,
    ordered_bits,
)
from leadline.decoders.viterbi import runs
from leadline.evidence.axes import LOWEST_PITCH
from leadline.evidence.pitch import MelodyEvidence, NoteEvidence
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


def lone_line(line: MelodyEvidence, notes: NoteEvidence, is_music: Bools) -> MelodyEvidence | None:
    """The line of a lone instrument, if `line` misses it: a bass, a tuba, a piccolo, a whistle."""
    if notes.onset is None:
        return None
    bits = ordered_bits(notes.salience)
    counts = (bits > ordered_bits(np.array(SOUNDING))).sum(axis=1) * is_music
    if not counts.any() or np.mean(counts[counts > 0] == 1) < ALONE_SHARE:
        return None
    frames, keys = np.arange(len(bits)), bits.argmax(axis=1)
    pitch = (keys + LOWEST_PITCH).astype(np.float32)
    is_far = (pitch < SURE_RANGE[0]) | (pitch > SURE_RANGE[1])
    is_followed = (line.voicing > SOUNDING) & (np.abs(line.pitch[:, 0] - pitch) < 1.5)
    if is_far[counts > 0].mean() < FAR_SHARE and is_followed[counts > 0].mean() > FOLLOWED_SHARE:
        return None
    salience = notes.salience[frames, keys].astype(np.float32)
    for first, end in runs(salience > SOUNDING)[1:-1]:
        key = keys[first - 1]
        is_dip = salience[first] <= SOUNDING and end - first <= LONGEST_DIP_FRAMES and keys[end] == key
        if is_dip and is_unstruck(notes.onset[:, key], first, end):
            keys[first:end], salience[first:end], pitch[first:end] = key, 1, key + LOWEST_PITCH
    onset = notes.onset[frames, keys[np.minimum(frames + STRIKE_REACH_FRAMES, frames[-1])]].astype(np.float32)
    return MelodyEvidence(pitch[:, None], np.ones((len(pitch), 1), np.float32), salience * is_music, onset)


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
