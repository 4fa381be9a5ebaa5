"""Passages as a transcription gives them: some notes missed, and none with its true strength or end."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from leadline.decoders.melody.tune_network import WINDOW_NOTES, in_strikes, tune_features
from leadline.music.units import Floats
from training.scores.score import END, PITCH, START, VELOCITY
from training.tune.arrangements import arranged
from training.tune.pianists import pianists

IS_TUNE = 4
SHARES = {"pop": 0.42, "pianist": 0.3, "salon": 0.13, "band": 0.08, "chamber": 0.05, "alone": 0.02}
MOST_MISSED_SHARE, MOST_FALSE_SHARE = 0.14, 0.03
FEWEST_NOTES = 12


class Example(NamedTuple):
    features: dict[str, Floats]
    is_tune: Floats


def example(rng: Generator, played: Floats) -> Example:
    table = _transcribed(rng, played)
    order, strike_of = in_strikes(table)
    first = rng.integers(max(len(table) - WINDOW_NOTES, 0) + 1)
    table, strike_of = table[order][first:][:WINDOW_NOTES], strike_of[first:][:WINDOW_NOTES]
    return Example(tune_features(table, strike_of), table[:, IS_TUNE].astype(np.float32))


def passage(rng: Generator, kind: str, *, held_out: bool) -> Floats:
    """A table of notes in seconds, with `IS_TUNE`."""
    while kind != "pianist":
        if len(table := arranged(rng, kind, held_out)) >= FEWEST_NOTES:
            return table
    tables = pianists(held_out=held_out)
    table = tables[rng.integers(len(tables))]
    table = table[rng.integers(len(table) - WINDOW_NOTES) :][: 2 * WINDOW_NOTES].copy()
    table[:, :2] = (table[:, :2] - table[0, START]) * 2 ** rng.normal(0.1, 0.25)
    table[:, PITCH] += rng.integers(-5, 6)
    return np.asarray(table)


def _transcribed(rng: Generator, table: Floats) -> Floats:
    false = table[rng.random(len(table)) < rng.uniform(0, MOST_FALSE_SHARE)] * [1, 1, 1, 0.7, 0]
    false[:, PITCH] += rng.choice([12, 12, 19, 24, -12], len(false))
    missed_share = rng.uniform(0, MOST_MISSED_SHARE) * (1 - 0.7 * table[:, IS_TUNE])
    table = np.concatenate([table[rng.random(len(table)) > missed_share], false])
    table[:, PITCH] = table[:, PITCH].clip(21, 108)
    count, pitches = len(table), table[:, PITCH]
    ringing_seconds = rng.uniform(1, 5) * 2 ** ((60 - pitches) / 24 + rng.normal(0, 0.4, count))
    slips = np.exp(rng.normal(0, 0.6, count) * (rng.random(count) < rng.uniform(0.1, 0.6)))
    table[:, END] = table[:, START] + np.minimum((table[:, END] - table[:, START]) * slips, ringing_seconds)
    # The room favours some keys, and a note's partials add to those of the notes above it.
    colour = np.interp(pitches, np.linspace(21, 108, 6), rng.normal([-0.4, -0.1, 0, 0, -0.15, -0.5], 0.15))
    colour += rng.normal(0, rng.uniform(0.02, 0.17), 128)[pitches.astype(int)]
    levels = rng.uniform(0.6, 1.3) * np.log(table[:, VELOCITY].clip(10) / 80) + colour
    table[:, VELOCITY] = 80 * np.exp(levels + rng.normal(0, rng.uniform(0.04, 0.17), count))
    return table
