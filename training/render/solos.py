"""What only the pitch models learn from: pianists' own performances, soft consorts, and the far registers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from training.render import bands, recitals, styles
from training.render.casting import CLIP_SECONDS, Casting, excerpt_for_clip, lead_part, pick_score
from training.scores import asap
from training.scores.invented import invent_score
from training.scores.score import END, PITCH, Part, Score

# By then a string has died away, whatever the pedal does.
LONGEST_RING_SECONDS = 6
# General MIDI programs, and the centres of tunes that they can play.
FAR_REGISTERS = (
    ((32, 33, 34, 35, 36, 38, 39, 43, 58, 70, 42), (33, 46)),
    ((72, 72, 73, 74, 78, 78, 79, 80, 40, 9, 8), (84, 99)),
    ((0, 0, 1), (28, 38)),
    ((0, 0, 1), (92, 102)),
)
CONSORTS = (*recitals.CONSORTS, (40, 71, 66, 70))
HORNS = (56, 57, 59, 64, 65, 65, 66, 66, 66, 67, 71, 73, 22, 26, 29, 30)


def pianist(rng: Generator, held_out: bool) -> Casting:
    names = asap.performances(held_out=held_out)
    notes = asap.notes_of(names[rng.integers(len(names))], LONGEST_RING_SECONDS)
    # At 60 a minute, a beat is a second.
    barlines = np.arange(np.ceil(notes[:, END].max()))
    score = Score("asap", barlines, [Part("comp", 0, notes)])
    start = int(rng.integers(max(1, len(barlines) - CLIP_SECONDS)))
    score = score.excerpt(start, start + CLIP_SECONDS, int(rng.integers(-4, 8)))
    return Casting(score, 60, lead_is_sure=False)


def consort(rng: Generator, held_out: bool) -> Casting:
    """A chorale in which each player has a vibrato, a timing and a breath of their own."""
    tempo_bpm = rng.uniform(55, 110)
    score = excerpt_for_clip(rng, pick_score(rng, "chorales", held_out), tempo_bpm)
    parts = [
        replace(part, program=int(rng.choice(CONSORTS)[min(voice, 3)]))
        for voice, part in enumerate(score.parts)
    ]
    return Casting(replace(score, parts=parts), tempo_bpm, rng.uniform(0.01, 0.06), expressive=True)


def horn_band(rng: Generator, held_out: bool) -> Casting:
    casting = bands.band(rng, held_out)
    parts = [
        replace(p, program=int(rng.choice(HORNS))) if p.role == "lead" else p for p in casting.score.parts
    ]
    for part in parts:
        part.notes[:, PITCH] -= 12 * (part.role == "lead" and part.program in (57, 66, 67, 26))
    return replace(casting, score=replace(casting.score, parts=parts), expressive=True)


def recorded(cast: Callable[[Generator, bool], Casting], rng: Generator, held_out: bool) -> Casting:
    return replace(cast(rng, held_out), recorded=True)


def far_soloist(rng: Generator, held_out: bool) -> Casting:
    """A tune or a run of keys alone, very low or very high."""
    programs, centres = FAR_REGISTERS[rng.choice(len(FAR_REGISTERS), p=[0.3, 0.3, 0.17, 0.23])]
    tempo_bpm = rng.uniform(70, 140)
    score = invent_score(rng) if rng.random() < 0.4 else pick_score(rng, "lead-sheets", held_out)
    score = excerpt_for_clip(rng, score, tempo_bpm)
    notes, program = lead_part(rng, score).notes, int(rng.choice(programs))
    if program in styles.PIANOS and rng.random() < 0.5:
        notes[:, PITCH] = rng.integers(-8, 9, len(notes))
    notes[:, PITCH] += round(rng.uniform(*centres) - notes[:, PITCH].sum() / max(len(notes), 1))
    return Casting(replace(score, parts=[Part("lead", program, notes)]), tempo_bpm)
