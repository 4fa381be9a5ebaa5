"""Chords by `cqt-pcp`: a pitch-class profile from each beat's constant-Q transform."""

from leadline.classic import constant_q
from leadline.classic.templates import TRIADS_AND_SEVENTHS, as_evidence, folding, match_templates
from leadline.evidence import ChordEvidence
from leadline.signal import Signal
from leadline.units import Floats


def chord_evidence(signal: Signal, beat_seconds: Floats) -> ChordEvidence:
    amplitudes, beats = constant_q.beat_means(signal, beat_seconds)
    profiles = amplitudes @ folding(constant_q.PITCHES)
    return as_evidence(signal, match_templates(profiles, TRIADS_AND_SEVENTHS)[beats], TRIADS_AND_SEVENTHS)
