"""The peaks behind `spectral-peaks`, for chords and for pitches."""

from dataclasses import dataclass

import numpy as np

from leadline.evidence.classic.framing import frame_seconds, magnitude_blocks, span_at, unit_gain
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, Ints, hz_to_midi

PASS_BAND_HZ = (20.0, 2000.0)
WINDOW_SAMPLES = 2048
# The windows overlap by 70%.
FRAME_RATE_HZ = SAMPLE_RATE_HZ / (0.3 * WINDOW_SAMPLES)
PEAK_COUNT = 4
LEAST_CONFIDENCE = 0.3

# Against the recording's loud passages.
_LEAST_HEIGHT = 0.03
_FAR_OFF_CENTS = 30.0
_FILTER_BLOCK_SAMPLES = 60 * SAMPLE_RATE_HZ


@dataclass(frozen=True)
class Peaks:
    """Each (frames, peaks), the highest first."""

    pitch: Floats
    """Fractional MIDI numbers, on the recording's tuning."""
    semitone: Ints
    height: Floats
    """The amplitude, against the recording's loud passages; 0 where there is no peak."""

    @property
    def confidence(self) -> Floats:
        return np.asarray(self.height / np.maximum(self.height[:, :1], 1e-9))


def rounding_offset(tuning_cents: float) -> float:
    """Notes are named as at A = 440 Hz, unless the recording is so far off that its notes would split."""
    return tuning_cents / 100 if abs(tuning_cents) < _FAR_OFF_CENTS else 0.0


def band_pass(samples: Floats) -> Floats:
    """Zero-phase, Chebyshev I of order 4, on samples at `SAMPLE_RATE_HZ`."""
    from scipy.signal import cheby1, sosfiltfilt  # Slow to import, and only this method needs it.

    sections = cheby1(4, 0.25, PASS_BAND_HZ, "bandpass", fs=SAMPLE_RATE_HZ, output="sos")
    filtered = np.empty_like(samples)
    for first in range(0, len(samples), _FILTER_BLOCK_SAMPLES):
        # The filter's ringing dies away within a second either side.
        lead = min(first, SAMPLE_RATE_HZ)
        stretch = samples[first - lead : first + _FILTER_BLOCK_SAMPLES + SAMPLE_RATE_HZ]
        block = sosfiltfilt(sections, stretch, padlen=0)[lead : lead + _FILTER_BLOCK_SAMPLES]
        filtered[first : first + len(block)] = block
    return filtered


def confident_peaks(sound: Sound, seconds: Floats) -> Peaks:
    """The four highest peaks of the filtered recording's frame nearest each time, less the weak ones."""
    centres = frame_seconds(sound, FRAME_RATE_HZ)
    peaks = highest_peaks(sound, band_pass(sound.samples), centres, WINDOW_SAMPLES, PASS_BAND_HZ, PEAK_COUNT)
    nearest = span_at(centres - 0.5 / FRAME_RATE_HZ, seconds)
    height = peaks.height * (peaks.confidence >= LEAST_CONFIDENCE)
    return Peaks(peaks.pitch[nearest], peaks.semitone[nearest], height[nearest])


def highest_peaks(
    sound: Sound, samples: Floats, seconds: Floats, length: int, band_hz: tuple[float, float], count: int
) -> Peaks:
    """Take each frame's highest peak, blank it and its neighbours, and repeat."""
    bin_hz = SAMPLE_RATE_HZ / length
    low, high = round(band_hz[0] / bin_hz), round(band_hz[1] / bin_hz)
    peak_bins, heights = [], []
    for block in magnitude_blocks(samples, seconds, length):
        band = block[:, low - 1 : high + 2] * unit_gain(sound)
        inner = band[:, 1:-1]
        # Keeping only local maxima blanks each peak's neighbours.
        is_peak = (inner > band[:, :-2]) & (inner >= band[:, 2:]) & (inner > _LEAST_HEIGHT)
        best = np.argpartition(-inner * is_peak, count, axis=1)[:, :count]
        below, at, above = (np.log(np.take_along_axis(band, best + step, 1) + 1e-9) for step in range(3))
        # The top of the parabola through three bins lies between them.
        shift = (0.5 * (above - below) / np.maximum(2 * at - below - above, 1e-6)).clip(-0.5, 0.5)
        peak_bins.append(low + best + shift)
        heights.append(np.exp(at + shift * (above - below) / 4) * np.take_along_axis(is_peak, best, 1))
    pitch = hz_to_midi(np.concatenate(peak_bins) * bin_hz) - sound.tuning_cents / 100
    height = np.concatenate(heights)
    order = np.argsort(-height, axis=1, kind="stable")
    pitch = np.take_along_axis(pitch, order, 1)
    semitone = np.round(pitch + rounding_offset(sound.tuning_cents)).astype(int)
    return Peaks(pitch, semitone, np.take_along_axis(height, order, 1))
