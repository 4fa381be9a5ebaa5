"""ASAP's performances, in which the top line of the score's upper staff is taken for the tune."""

import functools

import numpy as np
from librosa.sequence import dtw

from leadline.music.units import Bools, Floats
from training.scores import asap
from training.scores.score import END, PITCH, START
from training.workspace import cache_folder, whole_file

# A pianist who takes other repeats than the score's plays fewer of its notes in their order.
LEAST_MATCHED_SHARE = 0.85
# The table that aligns a longer one would take gigabytes.
MOST_NOTES = 7000


@functools.cache
def pianists(*, held_out: bool) -> list[Floats]:
    """Tables of notes in seconds, with a fifth column that is 1 for the tune's."""
    return [table for table in map(labelled, asap.performances(held_out=held_out)) if len(table)]


def labelled(name: str) -> Floats:
    """Empty if the performance cannot be matched to its score."""
    path = cache_folder("pianists-tunes") / f"{name.replace('/', '_')}.npy"
    if not path.exists():
        with whole_file(path) as scratch:
            np.save(scratch, _matched(asap.notes_of(name), asap.staves_of(name)))
    return np.asarray(np.load(path))


def _matched(played: Floats, staves: list[Floats]) -> Floats:
    if len(staves) != 2 or len(played) > MOST_NOTES:
        return np.zeros((0, 5))
    written = np.concatenate(staves)
    moments, moment_of = np.unique(written[:, START], return_inverse=True)
    is_struck, is_tune = np.zeros((2, len(moments), 128), bool)
    is_struck[moment_of, written[:, PITCH].astype(int)] = True
    tops = np.flatnonzero(_is_on_top(staves[0]))
    is_tune[moment_of[tops], written[tops, PITCH].astype(int)] = True
    pitches = played[:, PITCH].astype(int)
    at_moments, at_notes = dtw(C=1.05 - is_struck[:, pitches])[1].T
    if is_struck[at_moments, pitches[at_notes]].mean() < LEAST_MATCHED_SHARE:
        return np.zeros((0, 5))
    labels = np.zeros(len(played))
    np.maximum.at(labels, at_notes, is_tune[at_moments, pitches[at_notes]])
    return np.column_stack([played, labels])


def _is_on_top(staff: Floats) -> Bools:
    """Whether no higher note of the staff is struck with each, or held through most of it."""
    starts, middles, pitches = staff[:, START], (staff[:, START] + staff[:, END]) / 2, staff[:, PITCH]
    is_held = (starts <= starts[:, None]) & (staff[:, END] > np.minimum(middles, starts + 0.1)[:, None])
    return ~(((starts == starts[:, None]) | is_held) & (pitches > pitches[:, None])).any(axis=1)
