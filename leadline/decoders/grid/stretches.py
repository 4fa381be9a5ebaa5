"""Parts a recording where its tempo steps, and gives each stretch its metrical level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from leadline.decoders.viterbi import best_sticky_path, runs
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.rhythm import (
    CLASSES_PER_OCTAVE,
    STEP_FRAMES,
    TEMPO_CLASSES_BPM,
    BeatEvidence,
    likeliest_tempo_bpm,
)
from leadline.music.meter import Meter
from leadline.music.units import Floats, Ints
from leadline.options import FASTEST_BPM, SLOWEST_BPM

# Nats: the cost of a step of tempo, and the most that half a second can say against a tempo.
STEP_COST = 14.0
DOUBT = 0.05
SHORTEST_STRETCH_STEPS = 11
# The beats follow smaller changes within one stretch.
SMALLEST_STEP_OCTAVES = 0.15
# A tempo this near to half or double the one before, over this many steps either side, is the same.
EXACTLY_DOUBLE_OCTAVES, COMPARED_STEPS = 0.06, 20
# The share of the chances that a stretch's tempo must hold. Triplets pass for a tempo of 3:2 or 4:3.
LEAST_SURENESS, LEAST_SURENESS_IN_TRIPLETS = 0.38, 0.7
# Unless it holds this share, it must be this many times as likely as the tempo beyond the step.
CLEAR_SURENESS, LEAST_CONTRAST = 0.5, 3.0
# Nats per octave: of two levels that fit a later stretch, the nearer to the main one is likelier.
LEVEL_LEAP_COST = 0.7
# A tempo fits a stretch if it is this near to the tempo heard there, or to half or double that.
FITTING_OCTAVES = 0.13
_NEAR_CLASSES = 2
_CLASS_OCTAVES = np.log2(TEMPO_CLASSES_BPM)


@dataclass(frozen=True)
class Stretch:
    first_frame: int
    end_frame: int
    heard_bpm: float
    """The level that the evidence of beats marks."""
    level_bpm: float
    """The level to count."""
    meter: Meter | None = None
    """Where it is stated, or counts eighths."""
    meter_is_stated: bool = False
    stated_bpm: float | None = None
    starts_as_stated: bool = False
    """Whether the user gave its start, which is then exact."""

    @property
    def frames(self) -> slice:
        return slice(self.first_frame, self.end_frame)

    @property
    def steps(self) -> slice:
        return slice(self.first_frame // STEP_FRAMES, -(-self.end_frame // STEP_FRAMES))

    @property
    def octaves_above_heard(self) -> float:
        return float(np.log2(self.level_bpm / self.heard_bpm))

    @property
    def has_unheard_beats(self) -> bool:
        """Whether the level has beats between those that the evidence marks."""
        return self.octaves_above_heard > 0.7 or (
            self.octaves_above_heard > -1 and not self.fits(self.level_bpm)
        )

    @property
    def counts_eighths(self) -> bool:
        return bool(self.meter and self.meter.counts_eighths)

    def fits(self, tempo_bpm: float) -> bool:
        return _off_octaves(float(np.log2(tempo_bpm / self.heard_bpm))) < FITTING_OCTAVES


class _Plateau(NamedTuple):
    steps: slice
    tempo_class: int
    shares: Floats
    """Of the chances, for each tempo with its half and its double."""

    @property
    def sureness(self) -> float:
        return float(self.shares[self.tempo_class])

    def stands_out_from(self, other: "_Plateau") -> bool:
        return bool(self.sureness > min(CLEAR_SURENESS, LEAST_CONTRAST * self.shares[other.tempo_class]))


def find_stretches(evidence: BeatEvidence) -> list[Stretch]:
    """Exactly half or double time is the same tempo here, so that a half-time section is no step."""
    whole = _heard_at(0, len(evidence.beat), evidence.tempo_bpm or 120.0)
    if evidence.tempo is None:
        return [whole]
    edges = [
        (before.steps.stop + after.steps.start) * STEP_FRAMES // 2
        for before, after in pairwise(_plateaus(evidence.tempo))
        if before.stands_out_from(after)
        and after.stands_out_from(before)
        and _is_step(evidence.tempo, before, after)
    ]
    if not edges:
        return [whole]
    parts = [
        replace(whole, first_frame=first, end_frame=end)
        for first, end in pairwise([0, *edges, whole.end_frame])
    ]
    main = heard_afresh(evidence, max(parts, key=lambda part: part.end_frame - part.first_frame))
    return [heard_afresh(evidence, part, main.heard_bpm) for part in parts]


def heard_afresh(evidence: BeatEvidence, stretch: Stretch, near_bpm: float | None = None) -> Stretch:
    """The stretch at the level that its own frames give."""
    if evidence.tempo is None:
        return stretch
    chances = evidence.tempo[stretch.steps].sum(axis=0)
    if near_bpm:
        chances = chances * np.exp(-LEVEL_LEAP_COST * np.abs(_CLASS_OCTAVES - np.log2(near_bpm)))
    tempo_bpm = likeliest_tempo_bpm(chances, evidence.beat[stretch.frames])
    return _heard_at(stretch.first_frame, stretch.end_frame, tempo_bpm)


def chance_of(evidence: BeatEvidence, stretch: Stretch, tempo_bpm: float) -> float:
    """That the stretch is at about that tempo, by the method alone."""
    assert evidence.tempo is not None
    chances = evidence.tempo[stretch.steps].sum(axis=0)
    return float(chances[np.abs(_CLASS_OCTAVES - np.log2(tempo_bpm)) < 0.2].sum() / (chances.sum() + 1e-9))


def stretch_of_each(stretches: Sequence[Stretch], seconds: Floats) -> Ints:
    return np.searchsorted(
        [stretch.first_frame for stretch in stretches[1:]], seconds * FRAME_RATE_HZ, "right"
    )


def _heard_at(first_frame: int, end_frame: int, tempo_bpm: float) -> Stretch:
    return Stretch(first_frame, end_frame, tempo_bpm, float(np.clip(tempo_bpm, SLOWEST_BPM, FASTEST_BPM)))


def _plateaus(chances: Floats) -> list[_Plateau]:
    """The passages in which the method is sure of one tempo."""
    apart = np.arange(chances.shape[1])[:, None] - np.arange(chances.shape[1])
    folded = np.minimum(apart % CLASSES_PER_OCTAVE, -apart % CLASSES_PER_OCTAVE)
    # The nearer classes count a little more, so that the path keeps to the middle of a peak.
    near, in_any_octave = (
        chances @ ((far <= _NEAR_CLASSES) * (1 - 0.03 * far)) for far in (np.abs(apart), folded)
    )
    path = best_sticky_path(np.log(near + DOUBT), np.full(len(near), STEP_COST))
    plateaus = [
        _Plateau(slice(first, end), int(path[first]), in_any_octave[first:end].mean(axis=0))
        for first, end in runs(path)
        if end - first >= SHORTEST_STRETCH_STEPS
    ]
    plateaus = [plateau for plateau in plateaus if plateau.sureness > LEAST_SURENESS]
    main = max(plateaus, key=lambda plateau: plateau.steps.stop - plateau.steps.start, default=None)
    return [
        plateau
        for plateau in plateaus
        if main
        and (
            not 0.36 < _off_octaves((plateau.tempo_class - main.tempo_class) / CLASSES_PER_OCTAVE) < 0.47
            or min(plateau.sureness, main.sureness) > LEAST_SURENESS_IN_TRIPLETS
        )
    ]


def _is_step(chances: Floats, before: _Plateau, after: _Plateau) -> bool:
    def octaves(rows: Floats, tempo_class: int) -> float:
        near = slice(max(tempo_class - 3, 0), tempo_class + 4)
        return float(np.average(_CLASS_OCTAVES[near], weights=rows[:, near].sum(axis=0) + 1e-9))

    step = octaves(chances[after.steps][:COMPARED_STEPS], after.tempo_class) - octaves(
        chances[before.steps][-COMPARED_STEPS:], before.tempo_class
    )
    return abs(step) > SMALLEST_STEP_OCTAVES and _off_octaves(step) > EXACTLY_DOUBLE_OCTAVES


def _off_octaves(octaves: float) -> float:
    """How far from a whole number."""
    return abs(octaves - round(octaves))
