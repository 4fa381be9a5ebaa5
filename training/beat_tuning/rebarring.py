"""Rewrites an arrangement in 4/4 into other meters, by repeating and leaving out its eighths."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from leadline.music.units import Floats
from training.scores.score import END, START, Part, Score, note_table

# A bar is a string of the beats that it takes from the 4/4 bar. A dot lengthens a beat to three eighths;
# a comma cuts it to one, which joins the beat before.
PLAIN = ("0123",)
IN_QUARTERS = (("01123", "01233", "01323", "01121"), ("0112323", "0123233", "0121323"), ("013", "011"))
COMPOUND = (("0.3.", "0.1."), ("0.1.3.", "0.1.2."), ("0.1.2.3.",))
UNEVEN = (
    ("012.", "013.", "023.", "0123,", "0123,"),
    ("012.", "0.13", "0.23", "01.3", "01,23", "012,3"),
    ("0.3", "01.", "0.1", "02.", "012,", "01,3"),
    ("0123.", "0.123", "01233,", "01,123"),
)


class Rebarred(NamedTuple):
    """Places are in quarters."""

    parts: list[Part]
    beats: Floats
    barlines: Floats
    is_compound: Floats
    """For each beat, 1 or 0; likewise `is_uneven`."""
    is_uneven: Floats


def pick_bar(rng: Generator, families: tuple[tuple[str, ...], ...]) -> str:
    return str(rng.choice(families[rng.integers(len(families))]))


def rebarred(score: Score, bars: list[str]) -> Rebarred:
    """`bars` holds a pattern for each bar to play; the score goes round if it is shorter."""
    sources = [start for start, end in pairwise(score.barlines) if end - start == 4 and start >= 0]
    rows: list[list[Floats]] = [[] for _ in score.parts]
    beats: list[float] = []
    dotted: list[float] = []
    barlines = [0.0]
    for index, pattern in enumerate(bars):
        source, start = sources[index % len(sources)], barlines[-1]
        eighths: list[int] = []
        for mark in pattern:
            if mark == ",":
                del beats[-1], eighths[-1]
            elif mark == ".":
                eighths.append(eighths[-1])
            else:
                beats.append(start + len(eighths) / 2)
                eighths += [2 * int(mark), 2 * int(mark) + 1]
        count = len(beats) - len(dotted)
        dotted += [len(eighths) / count - 2] * count
        barlines.append(start + len(eighths) / 2)
        for part, found in zip(score.parts, rows, strict=True):
            found += _bar_of(part.notes, source, start, eighths)
    parts = [replace(p, notes=note_table(np.concatenate(r))) for p, r in zip(score.parts, rows, strict=True)]
    shares = np.array(dotted)
    return Rebarred(parts, np.array(beats), np.array(barlines), shares // 1, np.ceil(shares % 1))


def _bar_of(notes: Floats, source: float, start: float, eighths: list[int]) -> list[Floats]:
    """A note that lasted to the end of its old bar lasts to the end of the new one."""
    places = np.floor((notes[:, START] - source) * 2 + 0.2)
    end = start + len(eighths) / 2
    cells = []
    for step, eighth in enumerate(eighths):
        cell = notes[places == eighth]
        is_held = (cell[:, END] > source + 3.7) & (eighth not in eighths[step + 1 :])
        cell[:, :2] += start + step / 2 - source - eighth / 2
        cell[:, END] = np.where(is_held, end, np.minimum(cell[:, END], end))
        cells.append(cell)
    return cells
