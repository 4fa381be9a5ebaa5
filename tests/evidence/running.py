"""Runs the classic methods, as a user would or for their bare evidence."""

import numpy as np

import leadline
from leadline.audio import AudioInput
from leadline.evidence.sound import read_sound
from tests.synth import SAMPLE_RATE_HZ

CLASSIC = {"tempo_method": "autocorrelation", "chord_method": "chroma-bass", "pitch_method": "spectral-peaks"}
TEMPO_METHODS = ("autocorrelation", "period-multiplier")
CHORD_METHODS = ("chroma-bass", "dft-pcp", "cqt-pcp", "cqt-knn", "spectral-peaks")
PITCH_METHODS = ("spectral-peaks", "matched-filter")


def analyze(samples, **options):
    return leadline.analyze(
        np.asarray(samples, np.float32), sample_rate_hz=SAMPLE_RATE_HZ, **CLASSIC | options
    )


def sound_of(samples):
    source = AudioInput(np.asarray(samples, np.float32), sample_rate_hz=SAMPLE_RATE_HZ)
    return read_sound(source)


def sounding_at(spans, seconds):
    return [span for span in spans if span.start_seconds <= seconds < span.end_seconds]


def noise(seconds):
    return np.random.default_rng(0).normal(0, 0.1, round(seconds * SAMPLE_RATE_HZ))
