"""Parts a recording where its tempo steps, and gives each stretch its metrical level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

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
# The share of the chances that a stretch's tempo must hold. Triplets pass for a tempo of 3:2 or 4:3.
LEAST_SURENESS, LEAST_SURENESS_IN_TRIPLETS = 0.5, 0.7
# Nats per octave: of two levels that fit a later stretch, the nearer to the main one is likelier.
LEVEL_LEAP_COST = 1.5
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
        octaves = np.log2(tempo_bpm / self.heard_bpm)
        return bool(abs(octaves - round(octaves)) < FITTING_OCTAVES)


def find_stretches(evidence: BeatEvidence) -> list[Stretch]:
    """Half and double time are one tempo here, so that a half-time section is no step."""
    whole = _heard_at(0, len(evidence.beat), evidence.tempo_bpm or 120.0)
    if evidence.tempo is None:
        return [whole]
    folded = _folded(evidence.tempo)
    path = best_sticky_path(np.log(folded + DOUBT), np.full(len(folded), STEP_COST))
    plateaus = [
        (first, end, int(path[first]), float(folded[first:end, path[first]].mean()))
        for first, end in runs(path)
        if end - first >= SHORTEST_STRETCH_STEPS
    ]
    plateaus = [plateau for plateau in plateaus if plateau[3] > LEAST_SURENESS]
    if len(plateaus) < 2:
        return [whole]
    main = max(plateaus, key=lambda plateau: plateau[1] - plateau[0])
    edges, last_end, last_class = [0], 0, None
    for first, end, tempo_class, sureness in plateaus:
        in_triplets = 0.36 < _octaves_apart(tempo_class, main[2]) < 0.47
        if in_triplets and min(sureness, main[3]) < LEAST_SURENESS_IN_TRIPLETS:
            continue
        if last_class is not None and _octaves_apart(tempo_class, last_class) > SMALLEST_STEP_OCTAVES:
            edges.append((last_end + first) * STEP_FRAMES // 2)
        last_end, last_class = end, tempo_class
    if len(edges) == 1:
        return [whole]
    spans = [
        replace(whole, first_frame=a, end_frame=b)
        for a, b in zip(edges, [*edges[1:], whole.end_frame], strict=True)
    ]
    main_bpm = heard_afresh(
        evidence, max(spans, key=lambda span: span.end_frame - span.first_frame)
    ).heard_bpm
    return [heard_afresh(evidence, span, main_bpm) for span in spans]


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


def _folded(chances: Floats) -> Floats:
    """(steps, `CLASSES_PER_OCTAVE`): the chance of a tempo near each, in any octave."""
    apart = np.arange(chances.shape[1])[:, None] - np.arange(CLASSES_PER_OCTAVE)
    distances = np.minimum(apart % CLASSES_PER_OCTAVE, -apart % CLASSES_PER_OCTAVE)
    return np.asarray(chances @ np.where(distances <= _NEAR_CLASSES, 1 - 0.03 * distances, 0))


def _octaves_apart(one_class: int, other_class: int) -> float:
    """From 0 to 0.5."""
    return abs(((one_class - other_class) / CLASSES_PER_OCTAVE + 0.5) % 1 - 0.5)
