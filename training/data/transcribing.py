"""Notes as a transcription gives them: some missed, some false, and none with its true strength or end."""

import numpy as np
from numpy.random import Generator

from leadline.music.units import Floats
from training.scores.score import END, PITCH, START, VELOCITY

# A table may have this column too.
IS_TUNE = 4
MOST_MISSED_SHARE, MOST_FALSE_SHARE = 0.14, 0.03


def transcribed(rng: Generator, table: Floats) -> Floats:
    false = table[rng.random(len(table)) < rng.uniform(0, MOST_FALSE_SHARE)]
    false[:, VELOCITY], false[:, IS_TUNE:] = 0.7 * false[:, VELOCITY], 0
    false[:, PITCH] += rng.choice([12, 12, 19, 24, -12], len(false))
    missed_share = rng.uniform(0, MOST_MISSED_SHARE) * (1 - 0.7 * table[:, IS_TUNE:].sum(axis=1))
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
