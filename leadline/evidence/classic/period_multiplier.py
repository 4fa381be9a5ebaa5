"""Tempo by `period-multiplier`: the cosine that best follows the loudness of snare and hi-hat."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.classic.framing import frame_seconds, local_maxima, magnitude_blocks, smooth, unit_gain
from leadline.evidence.classic.pulse import division, usualness
from leadline.evidence.rhythm import BeatEvidence
from leadline.evidence.sound import Sound
from leadline.music.units import Floats, Ints
from leadline.options import FASTEST_BPM, SLOWEST_BPM

RATE_HZ = 44_100
WINDOW_SAMPLES = 512
CURVE_RATE_HZ = 200
FAVOURED_BAND_HZ = (5_000.0, 20_000.0)
# Faster than this, the hi-hat's eighths in a slow song would win.
TEMPO_RANGE_BPM = (60.0, 160.0)

# The rest of the spectrum counts a little, for recordings that lack drums or treble.
_OTHER_WEIGHT = 0.1
_TEMPO_STEP_BPM = 0.01
_SURROUNDINGS_BPM = 30.0
# From what the best tempo reaches in noise to what it reaches with a clear pulse.
_PROMINENCE_RANGE = (3.2, 5.0)
_GAUSSIAN_SECONDS = 0.01
_WAKE_SECONDS = 0.08


def beat_evidence(sound: Sound, near_bpm: float | None = None) -> BeatEvidence:
    loudness = _loudness_curve(sound)
    tempi_bpm, products = _cosine_products(loudness)
    smoothed = smooth(loudness, _gaussian())
    hits = _hits(smoothed)
    # Smoothing delays a sharp hit by its own width.
    hit_seconds = hits / CURVE_RATE_HZ - _GAUSSIAN_SECONDS
    origins = hit_seconds[smoothed[hits] > smoothed.mean()]
    if not len(origins):
        return BeatEvidence(np.full(sound.frame_count, 0.02, np.float32))

    best, prominence = _outstanding_tempo(tempi_bpm, np.abs(products), near_bpm)
    beat_hz = tempi_bpm[best] / 60
    origin = origins[np.argmax((products[best] * np.exp(2j * np.pi * beat_hz * origins)).real)]
    frames_off_beat = (((frame_seconds(sound) - origin) * beat_hz + 0.5) % 1 - 0.5) / beat_hz * FRAME_RATE_HZ
    beat = 0.02 + np.interp(prominence, _PROMINENCE_RANGE, (0.1, 0.9)) * np.exp(-0.5 * frames_off_beat**2)
    is_shuffle = _is_shuffle((hit_seconds - origin) * beat_hz % 1)
    return BeatEvidence(
        beat.astype(np.float32), division=division(sound, is_shuffle), tempo_bpm=float(tempi_bpm[best])
    )


def tempo_scores(sound: Sound) -> tuple[Floats, Floats]:
    """Tempi in BPM, and the loudness curve's mean product with the best-placed cosine of each."""
    tempi_bpm, products = _cosine_products(_loudness_curve(sound))
    shown = (tempi_bpm >= SLOWEST_BPM) & (tempi_bpm <= FASTEST_BPM)
    return tempi_bpm[shown], np.abs(products[shown])


def _loudness_curve(sound: Sound) -> Floats:
    frequencies_hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / RATE_HZ)
    is_favoured = (frequencies_hz >= FAVOURED_BAND_HZ[0]) & (frequencies_hz <= FAVOURED_BAND_HZ[1])
    weights = (np.where(is_favoured, 1, _OTHER_WEIGHT) * unit_gain(sound)).astype(np.float32)
    seconds = frame_seconds(sound, CURVE_RATE_HZ)
    blocks = magnitude_blocks(sound.at_rate(RATE_HZ), seconds, WINDOW_SAMPLES, RATE_HZ)
    return np.concatenate([block @ weights for block in blocks])


def _cosine_products(loudness: Floats) -> tuple[Floats, NDArray[np.complexfloating[Any, Any]]]:
    """One zero-padded FFT holds the mean product with a cosine of every tempo, in every phase."""
    size = 1 << max(len(loudness), int(60 * CURVE_RATE_HZ / _TEMPO_STEP_BPM)).bit_length()
    tempi_bpm = np.fft.rfftfreq(size, 1 / (60 * CURVE_RATE_HZ))
    return tempi_bpm, np.fft.rfft(loudness - loudness.mean(), size) / len(loudness)


def _outstanding_tempo(tempi_bpm: Floats, scores: Floats, hint_bpm: float | None) -> tuple[int, float]:
    """The index of the score that stands highest over those around it, and how many times theirs it is."""
    slowest, fastest = TEMPO_RANGE_BPM if hint_bpm is None else (0.92 * hint_bpm, 1.08 * hint_bpm)
    tried = np.arange(*np.searchsorted(tempi_bpm, (slowest, fastest)))
    reach = round(_SURROUNDINGS_BPM / 2 / tempi_bpm[1])
    sums = np.cumsum(scores, dtype=np.float64)
    surroundings = (sums[tried + reach] - sums[tried - reach]) / (2 * reach)
    best = int(tried[np.argmax((scores[tried] - surroundings) * usualness(tempi_bpm[tried]))])
    # A short clip's peak is wide enough to raise the mean around it, but not the median.
    return best, float(scores[best] / (np.median(scores[best // 2 : best * 3 // 2]) + 1e-12))


def _hits(smoothed: Floats) -> Ints:
    """The maxima, less the ripples in the wake of a louder one."""
    maxima = local_maxima(smoothed)
    reach = round(_WAKE_SECONDS * CURVE_RATE_HZ)
    around = sliding_window_view(np.pad(smoothed, reach), 2 * reach + 1)[maxima]
    return np.asarray(maxima[smoothed[maxima] >= around.max(axis=1)])


def _is_shuffle(places_in_beat: Floats) -> bool:
    """Whether clearly more hits fall two thirds through the beat than halfway."""
    swung, straight = np.abs(places_in_beat - 2 / 3) < 0.05, np.abs(places_in_beat - 0.5) < 0.1
    return bool(swung.mean() > straight.mean() + 0.1)


def _gaussian() -> Floats:
    width = _GAUSSIAN_SECONDS * CURVE_RATE_HZ
    return np.exp(-0.5 * (np.arange(-3 * width, 3 * width + 1) / width) ** 2)
