"""Picks the tune from among all the notes, where it sounds much like its accompaniment."""

from collections.abc import Sequence

import numpy as np

from leadline.decoders.clock import Clock
from leadline.decoders.curves import smooth
from leadline.decoders.melody.leading import Lead
from leadline.decoders.melody.passages import voted_passages
from leadline.decoders.melody.tune_network import END, PITCH, START, in_strikes, tune_chances
from leadline.decoders.notes.placing import place_notes
from leadline.decoders.notes.tracking import HeardNote, piano_frames
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, Note, NoteSource
from leadline.music.units import Bools, Floats

PICKED_CHANCE = 0.35
# A long note may die away under the finger. It is held to the next, over a gap of this share of its length.
FADING_FRAMES, FADED_SHARE = 1.2 * FRAME_RATE_HZ, 0.6
# But for a piano's, picked notes must be this sure, and this much surer than the melody model's line.
LEAST_CHANCE, LEAD_OVER_LINE = 0.77, 0.25
# A line that is surer than this is seldom beaten.
SURE_LINE = 0.56
PASSAGE_FRAMES, CHANGE_COST = 20 * FRAME_RATE_HZ + 1, 0.4
# A note of the line that is this sure may be picked too, where the note model missed it.
SURE_NOTE, SAME_STRIKE_SECONDS = 0.7, 0.1


def picked_passages(
    lead: Lead, followed: list[HeardNote], evidence: Evidence, analysis: Analysis
) -> tuple[Bools, list[HeardNote]]:
    """The frames whose tune is picked, and its notes: for a piano alone, and where it beats the line."""
    is_piano = lead.is_played & (lead.keys.piano is not None and piano_frames(lead.keys.piano))
    if lead.keys.piano is None or (lead.is_song and not is_piano.any()):
        return is_piano, []
    clock = Clock(evidence, analysis)
    table = _table(analysis.notes, clock)
    line_chances = _local_mean(lead.line.voicing * lead.line.strength[:, 0], _sounding(table, len(is_piano)))
    is_open = is_piano | (lead.is_played & _mostly_over_0(SURE_LINE - line_chances) & (not lead.is_song))
    may_add = is_open & ~is_piano
    sure = [note for note in followed if note.confidence > SURE_NOTE and may_add[int(note.start_frame)]]
    line = _table(place_notes(sure, evidence, clock), clock)
    missed = line[~_are_among(line, table)]
    struck = table[is_open.take((table[:, START] * FRAME_RATE_HZ).astype(int), mode="clip")]
    picked = _picked_notes(np.concatenate([struck, missed]))
    chances = np.zeros(len(is_open))
    chances[[int(note.start_frame) for note in picked]] = [note.confidence for note in picked]
    margins = _local_mean(chances, chances > 0) - np.maximum(line_chances + LEAD_OVER_LINE, LEAST_CHANCE)
    is_picked = is_piano | (is_open & _mostly_over_0(margins))
    return is_picked, [note for note in picked if is_picked[int(note.start_frame)]]


def _picked_notes(table: Floats) -> list[HeardNote]:
    """At most one of each strike, until the next. Its confidence is the chance that it is the tune's."""
    if not len(table):
        return []
    order, strike_of = in_strikes(table)
    chances = tune_chances(table[order], strike_of)
    likeliest = np.lexsort((chances, strike_of))[np.diff(strike_of, append=-1) != 0]
    picked = likeliest[chances[likeliest] > PICKED_CHANCE]
    starts, ends, pitches, _ = (table[order[picked]] * [FRAME_RATE_HZ, FRAME_RATE_HZ, 1, 1]).T
    lengths, gaps = (ends - starts)[:-1], starts[1:] - ends[:-1]
    is_held = (gaps < 0) | (lengths > FADING_FRAMES) & (gaps < FADED_SHARE * lengths)
    ends[:-1] = np.where(is_held, starts[1:], ends[:-1])
    columns = (column.tolist() for column in (starts, ends, pitches.astype(int), chances[picked], pitches))
    return [note._replace(source=NoteSource.INSTRUMENT) for note in map(HeardNote, *columns)]


def _table(notes: Sequence[Note], clock: Clock) -> Floats:
    table = np.array([(n.start_seconds, n.end_seconds, n.pitch, n.velocity) for n in notes]).reshape(-1, 4)
    table[:, [START, END]] -= clock.start_seconds
    return table


def _are_among(table: Floats, others: Floats) -> Bools:
    """Whether one of the others has each note's pitch and start."""
    # On one axis, with the pitches days apart.
    own, known = (one[:, PITCH] * 1e6 + one[:, START] for one in (table, others))
    first, end = np.searchsorted(np.sort(known), [own - SAME_STRIKE_SECONDS, own + SAME_STRIKE_SECONDS])
    return np.asarray(end > first)


def _sounding(table: Floats, frame_count: int) -> Bools:
    starts, ends = (table[:, [START, END]] * FRAME_RATE_HZ).astype(int).clip(0, frame_count).T
    changes = np.bincount(starts, minlength=frame_count + 1) - np.bincount(ends, minlength=frame_count + 1)
    return np.cumsum(changes[:-1]) > 0


def _local_mean(values: Floats, counts: Bools) -> Floats:
    return smooth(values * counts, PASSAGE_FRAMES) / (smooth(counts * 1.0, PASSAGE_FRAMES) + 1e-6)


def _mostly_over_0(margins: Floats) -> Bools:
    return voted_passages(margins.clip(-0.1, 0.1), CHANGE_COST)
