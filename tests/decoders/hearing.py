"""Analysing synthesised audio, and comparing the result with what was played."""

import numpy as np

import leadline
from tests.synth import SAMPLE_RATE_HZ


def analyse(audio, **options):
    return leadline.analyze(getattr(audio, "samples", audio), sample_rate_hz=SAMPLE_RATE_HZ, **options)


def silence(seconds):
    return np.zeros(round(seconds * SAMPLE_RATE_HZ), np.float32)


def beat_times(analysis, *, downbeats=False):
    return np.array([b.time_seconds for b in analysis.beats if b.beat_in_bar == 1 or not downbeats])


def errors_seconds(found, played):
    """For each played time, how late the nearest found one is."""
    lateness = np.asarray(found)[:, None] - played
    return lateness[np.abs(lateness).argmin(axis=0), np.arange(len(played))]


def symbols(analysis):
    return [chord.symbol for chord in analysis.chords if chord.root]


def share_found(notes, played, tolerance_seconds=0.05):
    hits = [
        any(note.pitch == pitch and abs(note.start_seconds - start) < tolerance_seconds for note in notes)
        for start, _, pitch in played
    ]
    return np.mean(hits)
