"""Teaches which heard notes are parts of one, from charted songs and lone singers."""

from collections.abc import Iterator

import numpy as np

from leadline.decoders.melody.joining import joining_features, seams_of
from leadline.decoders.melody.leading import follow_lead
from leadline.decoders.melody.tune import parted_notes
from leadline.decoders.melody.voicing import voiced_curve
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.options import MelodyLine
from training.data.recordings import corpus_files, for_training, table_of
from training.judges.fitting import Examples, Weights, fit, yes_or_no
from training.judges.hearing import Take, takes

# A chart's notes start a little late, and end early.
LATE_SECONDS, HELD_ON_SECONDS = 0.02, 0.3
LONE_SEMITONES = (0, -4, 4)
STEPS, WEIGHT_DECAY = 600, 0.002


def fit_joiner() -> Weights:
    charted = [
        take for path in corpus_files("pop-vocal") for take in takes(path, table_of(path, "melody.lab"))
    ]
    lone = (
        take
        for path in for_training(corpus_files("singing"))
        for take in takes(path, table_of(path, "melody.lab"), LONE_SEMITONES)
    )
    return fit(
        [one for take in (*charted, *lone) for one in examples_of(take)], yes_or_no, STEPS, WEIGHT_DECAY
    )


def examples_of(take: Take) -> Iterator[Examples]:
    """Two notes are one if their middles fall to the same labelled note."""
    lead = follow_lead(take.evidence, take.analysis, MelodyLine.VOICE)
    curve = voiced_curve(lead)
    notes = parted_notes(curve, lead)
    if len(seams := seams_of(notes)):
        spans = np.array([note[:2] for note in notes]) / FRAME_RATE_HZ
        owners = np.searchsorted(take.notes[:, 0], spans.mean(axis=1) + LATE_SECONDS) - 1
        seams = seams[((owners >= 0) & (spans[:, 0] < take.notes[owners, 1] + HELD_ON_SECONDS))[seams]]
        yield Examples(joining_features(notes, seams, curve, lead), owners[seams] == owners[seams - 1])
