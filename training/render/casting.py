"""A cast score says who plays it, how fast and how freely. These are the steps that all ensembles share."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from training.render import styles
from training.scores.library import collection
from training.scores.score import PITCH, VELOCITY, Part, Score, top_line
from training.workspace import is_held_out

CLIP_SECONDS = 24


@dataclass(frozen=True)
class Casting:
    score: Score
    tempo_bpm: float
    rubato: float = 0.0
    """The standard deviation of the log tempo."""
    swing: float = 0.5
    """Where in the beat the off-beat eighth falls."""
    sixteenth_swing: float = 0.5
    lead_is_sure: bool = True
    amplified: bool = False
    """Whether the comping goes through an overdriven amplifier."""
    expressive: bool = False
    """Whether held instruments swell, fade and enter softly, as players do and soundfonts do not."""
    recorded: bool = False
    """Whether the solo instruments play from recordings of real ones, where there are any."""


def pick_score(
    rng: Generator, name: str, held_out: bool, *, sure: bool = False, beats_per_bar: int | None = None
) -> Score:
    scores = [
        s for s in collection(name) if is_held_out(s.name) == held_out and (s.bars_are_sure or not sure)
    ]
    if beats_per_bar:
        scores = [s for s in scores if not s.compound and s.beats_per_bar == beats_per_bar]
    # Long movements hold more music, but must not crowd out the rest.
    weights = np.sqrt([len(score.barlines) for score in scores])
    return scores[rng.choice(len(scores), p=weights / weights.sum())]


def excerpt_for_clip(rng: Generator, score: Score, tempo_bpm: float) -> Score:
    beats = int(tempo_bpm * CLIP_SECONDS / 60)
    start = 0 if rng.random() < 0.15 else int(rng.integers(max(1, int(score.barlines[-1]) - beats)))
    return score.excerpt(start, min(start + beats, int(score.barlines[-1])), int(rng.integers(-5, 7)))


def lead_part(rng: Generator, score: Score) -> Part:
    notes = top_line(score.part("lead"))
    program = int(rng.choice(styles.HELD_LEADS if rng.random() < 0.72 else styles.STRUCK_LEADS))
    centre = 58 if program in (42, 57, 60, 66) else 77 if 72 < program < 80 else 69
    if len(notes):
        notes[:, PITCH] += 12 * round((centre + rng.normal(0, 3) - notes[:, PITCH].mean()) / 12)
    notes[:, VELOCITY] = 100
    return Part("lead", program, notes)
