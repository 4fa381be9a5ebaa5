"""What the evidence of all notes adds to an instrument's tune: the far registers, and the keys struck."""

import numpy as np

from leadline.decoders.notes.tracking import SOUNDING, HeardNote, piano_frames
from leadline.evidence.axes import LOWEST_PITCH
from leadline.evidence.pitch import MelodyEvidence, NoteEvidence
from leadline.music.units import Bools

# The melody model hears C2 to C7, and is unsure near either end.
SURE_RANGE = (41, 92)
# Of the time that any note sounds: how much one note is alone, and how much it lies outside that range.
ALONE_SHARE, FAR_SHARE = 0.6, 0.1
# A lone instrument's line replaces one that follows it for less of the time than this.
FOLLOWED_SHARE = 0.6
STRUCK = 0.2
STRIKE_REACH_FRAMES = 3


def lone_line(line: MelodyEvidence, notes: NoteEvidence, is_music: Bools) -> MelodyEvidence | None:
    """The line of a lone instrument, if `line` misses it: a bass, a tuba, a piccolo, a whistle."""
    if notes.onset is None:
        return None
    # Half-precision numbers of one sign order as their bits do, and integers are compared far faster.
    bits = notes.salience.astype(np.float16, copy=False).view(np.uint16)
    counts = (bits > np.float16(SOUNDING).view(np.uint16)).sum(axis=1) * is_music
    if not counts.any() or np.mean(counts[counts > 0] == 1) < ALONE_SHARE:
        return None
    frames, keys = np.arange(len(bits)), bits.argmax(axis=1)
    pitch = (keys + LOWEST_PITCH).astype(np.float32)
    is_far = (pitch < SURE_RANGE[0]) | (pitch > SURE_RANGE[1])
    is_followed = (line.voicing > SOUNDING) & (np.abs(line.pitch[:, 0] - pitch) < 1.5)
    if is_far[counts > 0].mean() < FAR_SHARE and is_followed[counts > 0].mean() > FOLLOWED_SHARE:
        return None
    ahead = keys[np.minimum(frames + STRIKE_REACH_FRAMES, frames[-1])]
    salience, onset = (
        notes.salience[frames, keys].astype(np.float32),
        notes.onset[frames, ahead].astype(np.float32),
    )
    return MelodyEvidence(pitch[:, None], np.ones((len(pitch), 1), np.float32), salience * is_music, onset)


def held_on(tune: list[HeardNote], notes: NoteEvidence) -> list[HeardNote]:
    """A piano's note goes on where the next of its pitch was not struck: that attack was the other hand's."""
    if notes.onset is None or notes.piano is None:
        return tune
    is_piano = piano_frames(notes.piano)
    held: list[HeardNote] = []
    for note in tune:
        frame = round(note.start_frame)
        around = slice(max(frame - STRIKE_REACH_FRAMES, 0), frame + STRIKE_REACH_FRAMES + 1)
        is_struck = notes.onset[around, note.pitch - LOWEST_PITCH].max() > STRUCK
        if held and held[-1].pitch == note.pitch and not is_struck and is_piano[frame]:
            held[-1] = held[-1]._replace(end_frame=note.end_frame)
        else:
            held.append(note)
    return held
