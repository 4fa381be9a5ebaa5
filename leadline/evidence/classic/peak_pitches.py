"""Pitches by `spectral-peaks`: the highest peaks as pitch tracks, the strongest of them the melody."""

import numpy as np

from leadline.evidence.axes import LOWEST_PITCH, PITCH_COUNT
from leadline.evidence.classic.framing import frame_seconds
from leadline.evidence.classic.presence import has_tones
from leadline.evidence.classic.spectral_peaks import Peaks, confident_peaks, highest_peaks, rounding_offset
from leadline.evidence.pitch import MelodyEvidence, NoteEvidence
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, Ints

VOICE_FRAME_SAMPLES = round(0.125 * SAMPLE_RATE_HZ)
VOICE_BAND_HZ = (80.0, 4300.0)
VOICE_COUNT = 3
_LEAST_VOICE_CONFIDENCE = 0.2


def pitch_evidence(sound: Sound) -> tuple[MelodyEvidence, NoteEvidence]:
    seconds = frame_seconds(sound)
    # The 125 ms frame slides, so that text of any frame length can be read from the result.
    voices = highest_peaks(sound, sound.samples, seconds, VOICE_FRAME_SAMPLES, VOICE_BAND_HZ, VOICE_COUNT)
    tracks = confident_peaks(sound, seconds)
    heights = np.maximum(_on_keys(tracks, 0), _on_keys(voices, _LEAST_VOICE_CONFIDENCE))
    heights = _without_smear(heights) * has_tones(sound, seconds)[:, None]
    confidence = heights / np.maximum(heights.max(axis=1, keepdims=True), 1e-9)
    salience = np.where(heights > 0, 0.5 + 0.5 * confidence, 0)

    power = voices.confidence**4 + 1e-6
    is_voiced = np.take_along_axis(heights, _keys(voices)[:, :1], 1)[:, 0] > 0
    melody = MelodyEvidence(
        voices.pitch,
        power / power.sum(axis=1, keepdims=True),
        np.where(is_voiced, 0.98, 0.02),
        rounding_offset=rounding_offset(sound.tuning_cents),
    )
    return melody, NoteEvidence(salience)


def _keys(peaks: Peaks) -> Ints:
    return (peaks.semitone - LOWEST_PITCH).clip(0, PITCH_COUNT - 1)


def _on_keys(peaks: Peaks, least_confidence: float) -> Floats:
    """(frames, `PITCH_COUNT`): each peak's height at its nearest semitone."""
    heights = np.zeros((len(peaks.pitch), PITCH_COUNT), np.float32)
    kept = peaks.height * (peaks.confidence >= least_confidence)
    np.maximum.at(heights, (np.arange(len(heights))[:, None], _keys(peaks)), kept)
    return heights


def _without_smear(heights: Floats) -> Floats:
    """A window hears a note for half its length either side; at the note's edge it hears half its height."""
    nearby = heights.copy()
    for step in range(1, 4):
        np.maximum(nearby[step:], heights[:-step], out=nearby[step:])
        np.maximum(nearby[:-step], heights[step:], out=nearby[:-step])
    return np.asarray(heights * (heights >= 0.5 * nearby))
