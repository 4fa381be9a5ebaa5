"""Reads ASAP (Foscarin et al., 2020): pianists' performances, with their beats, bars and meters."""

import functools
import io
import zipfile
from typing import NamedTuple

import numpy as np
import pretty_midi

from leadline.music.units import Floats
from training.scores.score import END, START, note_table
from training.workspace import CORPUS

ANNOTATIONS = "_annotations.txt"
SUSTAIN_PEDAL = 64


class Timing(NamedTuple):
    beats_seconds: Floats
    downbeats_seconds: Floats
    is_compound: Floats
    """For each beat, 1 or 0."""


@functools.cache
def _archive() -> zipfile.ZipFile:
    return zipfile.ZipFile(CORPUS / "symbolic" / "asap.zip")


def performances() -> list[str]:
    return [name.removesuffix(ANNOTATIONS) for name in _archive().namelist() if name.endswith(ANNOTATIONS)]


@functools.cache
def timing_of(name: str) -> Timing:
    rows, is_compound = [], False
    for line in _archive().read(name + ANNOTATIONS).decode().splitlines():
        seconds, _, label = line.split("\t")
        kind, signature, *_ = [*label.split(","), ""]
        if signature:
            is_compound = int(signature.split("/")[0]) in (6, 9, 12, 24)
        rows.append((float(seconds), kind == "db", is_compound))
    table = np.array(rows)
    return Timing(table[:, 0], table[table[:, 1] == 1, 0], table[:, 2])


def notes_of(name: str) -> Floats:
    """In seconds, each held for as long as the pedal holds it."""
    track = pretty_midi.PrettyMIDI(io.BytesIO(_archive().read(f"{name}.mid"))).instruments[0]
    notes = note_table([(note.start, note.end, note.pitch, note.velocity) for note in track.notes])
    moves = [(one.time, one.value >= 64) for one in track.control_changes if one.number == SUSTAIN_PEDAL]
    seconds, is_down = np.array([(0, False), *moves, (notes[:, END].max() + 1, False)]).T
    lifts = seconds[is_down == 0]
    pedalled = is_down[np.searchsorted(seconds, notes[:, END], "right") - 1] == 1
    notes[pedalled, END] = lifts[np.searchsorted(lifts, notes[pedalled, END])]
    return np.asarray(notes[notes[:, END] > notes[:, START]])
