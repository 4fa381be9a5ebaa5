"""Chords by `cqt-pcp`: a pitch-class profile from each beat's constant-Q transform."""

from leadline.evidence.classic import constant_q
from leadline.evidence.classic.templates import TRIADS_AND_SEVENTHS, as_evidence, folding, match_templates
from leadline.evidence.harmony import ChordEvidence
from leadline.evidence.sound import Sound
from leadline.music.units import Floats


def chord_evidence(sound: Sound, beat_seconds: Floats) -> ChordEvidence:
    amplitudes, beats = constant_q.beat_means(sound, beat_seconds)
    profiles = amplitudes @ folding(constant_q.PITCHES)
    return as_evidence(sound, match_templates(profiles, TRIADS_AND_SEVENTHS)[beats], TRIADS_AND_SEVENTHS)
