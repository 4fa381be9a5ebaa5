"""Chords by `dft-pcp`: the pitch-class profile of Fujishima (1999), against binary templates."""

import numpy as np

from leadline.evidence.classic.framing import magnitude_blocks, unit_gain
from leadline.evidence.classic.templates import (
    TRIADS_AND_SEVENTHS,
    as_evidence,
    chord_seconds,
    folding,
    match_templates,
)
from leadline.evidence.harmony import ChordEvidence
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, hz_to_midi

WINDOW_SAMPLES = 4096
LOWEST_HZ = 32.0
HIGHEST_HZ = 2000.0


def chord_evidence(sound: Sound, beat_seconds: Floats) -> ChordEvidence:
    frequencies_hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / SAMPLE_RATE_HZ)
    bins = np.flatnonzero((frequencies_hz >= LOWEST_HZ) & (frequencies_hz <= HIGHEST_HZ))
    nearest_pitches = np.round(hz_to_midi(frequencies_hz[bins]) - sound.tuning_cents / 100).astype(int)
    to_classes, gain = folding(nearest_pitches), unit_gain(sound)
    blocks = magnitude_blocks(sound.samples, chord_seconds(sound), WINDOW_SAMPLES)
    power = np.concatenate([(gain * block[:, bins]) ** 2 @ to_classes for block in blocks])
    # Matching amplitudes keeps the loudest note from deciding alone.
    return as_evidence(sound, match_templates(np.sqrt(power), TRIADS_AND_SEVENTHS), TRIADS_AND_SEVENTHS)
