"""Makes one singer into many: vibrato, pitch correction, rasp, doubling and harmony."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import fft

from leadline.decoders.curves import smooth
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.spectra import BINS_PER_SEMITONE, SAMPLE_RATE_HZ, Spectra
from leadline.music.units import Floats, db_to_amplitude
from training.data.lines import Line

WIDEST_VIBRATO_SEMITONES = 1.7
HARMONY_SEMITONES = (-12, -9, -8, -5, -4, -3, 3, 3, 4, 4, 5, 7, 12)


def vibrato(rng: Generator, line: Line, source_seconds: Floats) -> Floats:
    """Semitones for each frame: it sets in after each note's start, and wavers in rate and depth."""
    count = len(source_seconds)
    onsets = np.append(-9, [] if line.onsets_seconds is None else np.sort(line.onsets_seconds))
    held_seconds = source_seconds - onsets[(np.searchsorted(onsets, source_seconds) - 1).clip(0)]
    depth = rng.uniform(0.3, WIDEST_VIBRATO_SEMITONES) * smooth(
        (held_seconds / rng.uniform(0.05, 0.4)).clip(0, 1), 7
    )
    wander = smooth(rng.standard_normal(count), 31)
    cycles = np.cumsum(rng.uniform(4.5, 7.2) + wander) / FRAME_RATE_HZ + rng.random()
    return np.asarray(depth * (1 + wander[::-1]) * np.sin(2 * np.pi * cycles))


def correction(pitch: Floats) -> Floats:
    """Semitones that pull each frame of a curve to the nearest key."""
    return np.where(pitch > 0, smooth(pitch, 3).round() - pitch, 0).clip(-0.7, 0.7)


def monotone(rng: Generator, pitch: Floats) -> Floats:
    """Semitones that take much of the tune out of speech, as a rapper does."""
    voiced = np.flatnonzero(pitch > 0)
    if not len(voiced):
        return np.zeros(len(pitch))
    tune = smooth(np.interp(np.arange(len(pitch)), voiced, pitch[voiced]), 15)
    return np.asarray((rng.uniform(0.2, 0.7) * (np.median(tune) - tune)).clip(-3, 3))


def with_ring(rng: Generator, voice: Floats) -> Floats:
    """A trained voice: strong near 3 kHz, and often weak in its fundamental."""
    size = fft.next_fast_len(len(voice), real=True)
    frequencies_hz = fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ)
    gain_db = rng.uniform(4, 16) * np.exp(-(((frequencies_hz - rng.uniform(2400, 3300)) / 600) ** 2))
    gain_db -= rng.uniform(0, 14) * np.exp(-((frequencies_hz / 400) ** 2))
    return _as_loud(
        fft.irfft(fft.rfft(voice, size) * db_to_amplitude(gain_db).astype(np.float32))[: len(voice)], voice
    )


def with_rasp(rng: Generator, voice: Floats) -> Floats:
    """Roughened at the rate of a rattling throat, and compressed."""
    knots = np.arange(0, len(voice) + 200, rng.integers(50, 200))
    rattle = np.interp(np.arange(len(voice)), knots, rng.normal(1, rng.uniform(0, 0.5), len(knots)))
    return _as_loud(np.tanh(voice * rattle.astype(np.float32) * rng.uniform(0.3, 1.5)), voice)


def doubled(rng: Generator, voice: Floats) -> Floats:
    """The same take again, a wavering moment later."""
    at = np.arange(len(voice))
    delay = 320 + 90 * np.sin(at * rng.uniform(1e-4, 6e-4))
    return np.asarray(0.8 * (voice + rng.uniform(0.3, 0.9) * voice[(at - delay).astype(int)]))


def with_harmony(rng: Generator, mix: Spectra, voice: Spectra) -> Spectra:
    """Softer singers at an interval. A shift on the pitch axis keeps their timing."""
    for semitones in rng.choice(HARMONY_SEMITONES, rng.integers(1, 3)):
        shift = (rng.integers(-1, 3), semitones * BINS_PER_SEMITONE)
        level = np.float32(db_to_amplitude(rng.uniform(-13, -4)))
        added = [np.roll(spectrum, shift, (0, 1)) * level for spectrum in (voice.short, voice.long)]
        mix = replace(mix, short=np.hypot(mix.short, added[0]), long=np.hypot(mix.long, added[1]))
    return mix


def _as_loud(changed: Floats, voice: Floats) -> Floats:
    return np.asarray(changed * (voice.std() / (changed.std() + 1e-6)))
