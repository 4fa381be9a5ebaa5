"""Casts a score: who plays it, how fast and how freely."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from leadline.theory import QUALITIES
from training.render import styles
from training.render.arranger import Arranger, with_pedal
from training.scores.invented import invent_score
from training.scores.library import collection
from training.scores.score import (
    PITCH,
    START,
    UNKNOWN,
    VELOCITY,
    Harmony,
    Part,
    Score,
    note_table,
    quality_index,
    top_line,
)
from training.workspace import is_held_out

CLIP_SECONDS = 24
# By voice, from the top: strings, woodwinds, brass, saxophones.
CONSORTS = ((40, 40, 41, 42), (73, 68, 71, 70), (56, 60, 57, 58), (64, 65, 66, 67))
# Chord tones, counted up from the bass.
BROKEN_FIGURES = ((0, 1, 2, 3), (0, 1, 2, 1), (0, 2, 1, 2), (0, 2, 3, 4), (0, 1, 2, 3, 4, 3, 2, 1))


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


def band(rng: Generator, held_out: bool, in_four: dict[str, styles.Style] = styles.IN_FOUR) -> Casting:
    source = rng.choice(["pop909", "lead-sheets", "invented"], p=[0.27, 0.3, 0.43])
    score = invent_score(rng) if source == "invented" else _pick(rng, source, held_out, sure=True)
    in_three = np.median(np.diff(score.barlines)) == 3
    book = list((styles.COMPOUND if score.compound else styles.IN_THREE if in_three else in_four).values())
    weights = np.array([style.weight * _suits(style, score) for style in book])
    style = book[rng.choice(len(book), p=weights / weights.sum())]
    tempo_bpm = rng.triangular(
        style.tempo_range_bpm[0], np.mean(style.tempo_range_bpm), style.tempo_range_bpm[1]
    )
    score = _excerpt(rng, score, tempo_bpm)
    if not score.compound and rng.random() < 0.15:
        score = _pushed(rng, score)
    arranger = Arranger(rng, score, style)
    has_bass = rng.random() < 0.85
    compings = [style.compings[i] for i in rng.permutation(len(style.compings))[: rng.choice([1, 2, 2, 3])]]
    parts = [arranger.comping(comping, left_hand=not has_bass) for comping in compings]
    extras = [arranger.bass(int(rng.choice(styles.BASSES)))] if has_bass else []
    extras += [_resting(rng, arranger.drums(), score)] if rng.random() < 0.82 else []
    if all(comping.figure == "power" for comping in compings) and rng.random() < 0.6:
        triads = [
            c._replace(quality=quality_index("power") if 0 <= c.quality < 5 else -2) for c in score.chords
        ]
        score = replace(score, chords=triads)
    elif rng.random() < 0.88:
        extras.append(_lead(rng, score))
    swing = rng.uniform(0.6, 0.72) if rng.random() < style.swing_chance else 0.5
    lilts = swing == 0.5 and tempo_bpm < 108 and not score.compound and rng.random() < 0.12
    rubato = rng.choice([0, 0, 0.01, 0.025])
    return Casting(replace(score, parts=parts + extras), tempo_bpm, rubato, swing, 0.62 if lilts else 0.5)


def pop_piano(rng: Generator, held_out: bool) -> Casting:
    score = _pick(rng, "pop909", held_out)
    tempo_bpm = (score.tempo_bpm or 80) * rng.uniform(0.93, 1.07)
    score = _excerpt(rng, score, tempo_bpm)
    program = int(rng.choice([0, 1, 2, 4, 24, 25, 46], p=[0.7, 0.08, 0.04, 0.06, 0.04, 0.04, 0.04]))
    pedal = np.array([chord.start for chord in score.chords]) if rng.random() < 0.5 else None
    parts = [
        Part(p.role, program, p.notes if pedal is None or p.role == "lead" else with_pedal(p.notes, pedal))
        for p in score.parts
    ]
    if rng.random() < 0.2:
        parts = [part for part in parts if part.role != "lead"] + [_lead(rng, score)]
    return Casting(replace(score, parts=parts), tempo_bpm, rng.choice([0, 0, 0, 0.02, 0.05]))


def chamber(rng: Generator, held_out: bool) -> Casting:
    """Chorales and quartets, on a consort, a string section or a keyboard."""
    is_chorale = rng.random() < 0.35
    score = _pick(rng, "chorales" if is_chorale else "quartets", held_out)
    start = int(rng.choice(score.barlines[: max(1, len(score.barlines) - 10)]))
    onsets = np.concatenate([part.notes[:, START] for part in score.excerpt(start, start + 32).parts])
    onsets_per_beat = len(np.unique(onsets.round(2))) / 32
    tempo_bpm = (
        rng.uniform(55, 105)
        if is_chorale
        else np.clip(rng.uniform(200, 400) / (onsets_per_beat + 0.3), 50, 190)
    )
    score = score.excerpt(start, start + int(tempo_bpm * CLIP_SECONDS / 60), int(rng.integers(-4, 5)))
    kind = rng.choice(
        ["mixed", "consort", "section", "keys"],
        p=[0.6, 0.2, 0.05, 0.15] if is_chorale else [0.12, 0.23, 0.15, 0.5],
    )
    consort, keyboard = CONSORTS[rng.choice(4, p=[0.6, 0.2, 0.1, 0.1])], int(rng.choice([0] * 8 + [1, 6, 19]))
    pedal = np.arange(0, 200, rng.choice([1, 2])) if rng.random() < 0.4 else None
    parts = []
    for index, part in enumerate(score.parts):
        voice = 3 if part.role == "bass" else min(index, 2)
        programs = {"mixed": CONSORTS[rng.integers(4)][voice], "consort": consort[voice], "section": 48}
        notes = part.notes.copy()
        notes[:, VELOCITY] += 16 * np.sin(notes[:, START] / 5 + start) + 8 * np.isin(
            notes[:, START], score.barlines
        )
        if kind == "keys":
            notes[:, PITCH] += 12 * rng.choice([0, 0, {"lead": 1, "bass": -1}.get(part.role, 0)])
            notes[:, VELOCITY] += rng.uniform(-25, 0) + 15 * (part.role == "lead")
            notes = notes if pedal is None else with_pedal(notes, pedal)
        parts.append(Part(part.role, programs.get(kind, keyboard), notes))
    return Casting(
        replace(score, parts=parts), float(tempo_bpm), rng.uniform(0.01, 0.08), lead_is_sure=is_chorale
    )


def arrangement(rng: Generator, held_out: bool) -> Casting:
    score = _pick(rng, "arrangements", held_out)
    tempo_bpm = float(np.clip((score.tempo_bpm or 120) * rng.uniform(0.88, 1.12), 50, 220))
    return Casting(_excerpt(rng, score, tempo_bpm), tempo_bpm, lead_is_sure=False)


def soloist(rng: Generator, held_out: bool) -> Casting:
    """A tune alone, in any register."""
    score = invent_score(rng) if rng.random() < 0.4 else _pick(rng, "lead-sheets", held_out)
    tempo_bpm = rng.uniform(70, 150)
    score = _excerpt(rng, score, tempo_bpm)
    lead = _lead(rng, score)
    lead.notes[:, PITCH] += rng.choice([-36, -24, -12, 0, 0, 0, 12, 24, 30])
    return Casting(replace(score, parts=[lead], chords=[], keys=[]), tempo_bpm, rng.choice([0, 0.03]))


def drummer(rng: Generator, held_out: bool) -> Casting:
    casting = band(rng, held_out)
    drums = [part for part in casting.score.parts if part.role == "drums"]
    if rng.random() < 0.3 or not drums:
        beats = np.arange(casting.score.barlines[-1])
        accented = np.isin(beats, casting.score.barlines)
        clicks = np.stack([beats, beats + 0.2, 77 - accented, 80 + 40 * accented], axis=1)
        casting = Casting(replace(casting.score, compound=False), casting.tempo_bpm)
        drums = [Part("drums", 0, clicks)]
    silent = [chord._replace(quality=-1) for chord in casting.score.chords]
    return replace(casting, score=replace(casting.score, parts=drums, chords=silent, keys=[]))


def heavy_band(rng: Generator, held_out: bool) -> Casting:
    return band(rng, held_out, styles.HEAVY)


def textbook_band(rng: Generator, held_out: bool) -> Casting:
    return band(rng, held_out, styles.TEXTBOOK)


def lilting(rng: Generator, held_out: bool) -> Casting:
    """Lullabies and jigs in 6/8 and 12/8: running eighths over chords on the beats, often with no drums."""
    tempo_bpm = rng.uniform(45, 130)
    score = _excerpt(rng, invent_score(rng, compound_chance=1), tempo_bpm)
    arranger = Arranger(rng, score, styles.COMPOUND["slow"])
    running = styles.Comping("arpeggio", styles.PIANOS + styles.GUITARS, "9")
    on_beats = styles.Comping(
        "block", styles.PIANOS + styles.GUITARS, str(rng.choice(["9..", "9.4", "9....."]))
    )
    parts = [arranger.comping(on_beats, left_hand=True), _lead(rng, score), arranger.comping(running)]
    parts = [parts[0], *(parts[1:] if rng.random() < 0.5 else [parts[rng.integers(1, 3)]])]
    parts += [arranger.drums()] if rng.random() < 0.4 else []
    return Casting(replace(score, parts=parts), tempo_bpm, rng.choice([0, 0, 0.02]))


def salon(rng: Generator, held_out: bool) -> Casting:
    """A tune over a classical accompaniment, played freely; nearly half are in three."""
    beats = 3 if rng.random() < 0.45 else 4
    score = invent_score(rng, compound_chance=0, triple_chance=beats == 3)
    if rng.random() < 0.5:
        score = _pick(rng, "lead-sheets", held_out)
        while score.compound or np.median(np.diff(score.barlines)) != beats:
            score = _pick(rng, "lead-sheets", held_out)
    style = styles.CONCERT[rng.choice(list(styles.CONCERT))]
    tempo_bpm = rng.uniform(*style.tempo_range_bpm)
    score = _excerpt(rng, score, tempo_bpm)
    arranger, lead = Arranger(rng, score, style), _lead(rng, score)
    comps = [arranger.comping(style.compings[i]) for i in rng.permutation(2)[: rng.choice([1, 1, 2])]]
    on_keys = comps[0].program in (0, 6)
    bass = arranger.bass(comps[0].program if on_keys else int(rng.choice([42, 43, 45, 48, 70])))
    bass.notes[:, PITCH] += rng.choice([0, 12, 12])
    program = comps[0].program if on_keys and rng.random() < 0.7 else rng.choice([40, 40, 48, *styles.WINDS])
    parts = [*comps, bass, replace(lead, program=int(program))]
    return Casting(replace(score, parts=parts), tempo_bpm, rng.uniform(0.01, 0.08))


def lone_chords(rng: Generator, held_out: bool) -> Casting:
    """Unrelated chords with silence between, struck or rolled, in any register and voicing."""
    others = [*styles.PIANOS, *styles.GUITARS, *styles.ORGANS, *styles.PADS, *[40, 41, 21] * 3]
    program = 0 if rng.random() < 0.3 else int(rng.choice(others))
    common = [quality_index(name) for name in ("major", "minor") * 6 + ("power", "major7")]
    chords, rows = [], []
    for start in range(0, 40, 5):
        quality = int(rng.choice(common) if rng.random() < 0.6 else rng.integers(len(QUALITIES)))
        root = int(rng.integers(12))
        chord = Harmony(start, start + rng.uniform(1, 4), root, quality, root)
        lowest = int(rng.integers(29, 84) if program < 3 and quality < 2 else rng.integers(43, 74))
        roll, opening = rng.choice([0, 0, 0.03, 0.15]), rng.choice([0, 0, 0.4])
        in_root_position = quality > 2 or rng.random() < 0.65
        if in_root_position and rng.random() < 0.6:
            lowest += (root - lowest + 5) % 12 - 5
        pitches = {
            lowest + (tone - lowest) % 12 + 12 * int(rng.random() < opening) for tone in chord.pitch_classes
        }
        if in_root_position:
            doubled = lowest > 47 and rng.random() < 0.3
            pitches.add(min(pitches) - (min(pitches) - root) % 12 - 12 * int(doubled))
        rows += [(start + n * roll, chord.end, pitch, 85) for n, pitch in enumerate(sorted(pitches))]
        chords.append(chord._replace(bass=min(pitches) % 12))
    score = Score("invented", np.array([0.0, 40.0]), [Part("comp", program, note_table(rows))], chords)
    return Casting(score, 110, lead_is_sure=False)


def broken_chords(rng: Generator, held_out: bool) -> Casting:
    """One note at a time and nothing else, which is still harmony, unlike a tune alone."""
    tempo_bpm, step = rng.uniform(60, 135), rng.choice([1 / 2, 1 / 2, 1 / 4])
    score = _excerpt(rng, invent_score(rng, compound_chance=0), tempo_bpm)
    figure = BROKEN_FIGURES[rng.integers(len(BROKEN_FIGURES))]
    lowest, ring = int(rng.integers(40, 62)), rng.choice([1, 1, 1, 2, 4])
    chords, rows = [], []
    for chord in score.chords:
        bass = lowest + (chord.bass - lowest) % 12
        tones = sorted(bass + (tone - bass) % 12 for tone in chord.pitch_classes)
        starts = np.arange(chord.start, chord.end, step)
        octaves, places = np.divmod(np.resize(figure, len(starts)), len(tones))
        pitches = np.take(tones, places) + 12 * octaves
        rows += [(at, min(at + ring * step, chord.end), p, 85) for at, p in zip(starts, pitches, strict=True)]
        is_whole = set(pitches % 12) == set(chord.pitch_classes)
        chords.append(chord if is_whole else chord._replace(quality=UNKNOWN))
    programs = styles.PIANOS + styles.GUITARS if rng.random() < 0.6 else styles.HELD_LEADS + styles.ORGANS
    part = Part("comp", int(rng.choice(programs)), note_table(rows))
    return Casting(replace(score, parts=[part], chords=chords), tempo_bpm, lead_is_sure=False)


ENSEMBLES: dict[str, Callable[[Generator, bool], Casting]] = {
    "band": band,
    "pop_piano": pop_piano,
    "chamber": chamber,
    "arrangement": arrangement,
    "soloist": soloist,
    "drummer": drummer,
    "heavy_band": heavy_band,
    "lone_chords": lone_chords,
    "textbook_band": textbook_band,
    "lilting": lilting,
    "salon": salon,
    "broken_chords": broken_chords,
}


def _pick(rng: Generator, name: str, held_out: bool, *, sure: bool = False) -> Score:
    scores = [
        s for s in collection(name) if is_held_out(s.name) == held_out and (s.bars_are_sure or not sure)
    ]
    # Long movements hold more music, but must not crowd out the rest.
    weights = np.sqrt([len(score.barlines) for score in scores])
    return scores[rng.choice(len(scores), p=weights / weights.sum())]


def _suits(style: styles.Style, score: Score) -> float:
    if score.tempo_bpm:
        return 1.0 if style.tempo_range_bpm[0] - 15 < score.tempo_bpm < style.tempo_range_bpm[1] else 0.02
    return 3.0 if score.name != "invented" and style.swing_chance > 0.3 else 1.0


def _excerpt(rng: Generator, score: Score, tempo_bpm: float) -> Score:
    beats = int(tempo_bpm * CLIP_SECONDS / 60)
    start = 0 if rng.random() < 0.15 else int(rng.integers(max(1, int(score.barlines[-1]) - beats)))
    return score.excerpt(start, min(start + beats, int(score.barlines[-1])), int(rng.integers(-5, 7)))


def _lead(rng: Generator, score: Score) -> Part:
    notes = top_line(score.part("lead"))
    program = int(rng.choice(styles.HELD_LEADS if rng.random() < 0.72 else styles.STRUCK_LEADS))
    centre = 58 if program in (42, 57, 60, 66) else 77 if 72 < program < 80 else 69
    if len(notes):
        notes[:, PITCH] += 12 * round((centre + rng.normal(0, 3) - notes[:, PITCH].mean()) / 12)
    notes[:, VELOCITY] = 100
    return Part("lead", program, notes)


def _pushed(rng: Generator, score: Score) -> Score:
    """Some chords come an eighth early."""
    chords = list(score.chords)
    for index in range(1, len(chords)):
        before, chord = chords[index - 1], chords[index]
        if before.end == chord.start and before.end - before.start >= 2 and rng.random() < 0.4:
            chords[index - 1 : index + 1] = (
                before._replace(end=before.end - 0.5),
                chord._replace(start=chord.start - 0.5),
            )
    return replace(score, chords=chords)


def _resting(rng: Generator, part: Part, score: Score) -> Part:
    """Now and then the part sits out some bars."""
    if rng.random() < 0.75:
        return part
    start, end = np.sort(rng.choice(score.barlines, 2))
    return replace(part, notes=part.notes[(part.notes[:, START] < start) | (part.notes[:, START] >= end)])
