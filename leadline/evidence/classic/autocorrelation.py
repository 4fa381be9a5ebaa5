"""Tempo by `autocorrelation`: the lags at which the onset curve repeats."""

import numpy as np
from numpy.typing import ArrayLike

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.classic.framing import frame_seconds, local_maxima, magnitude_blocks, smooth, unit_gain
from leadline.evidence.classic.pulse import division, usualness
from leadline.evidence.rhythm import BeatEvidence
from leadline.evidence.sound import Sound
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.units import Floats, amplitude_to_db, db_to_amplitude
from leadline.options import FASTEST_BPM, SLOWEST_BPM

CURVE_RATE_HZ = 2 * FRAME_RATE_HZ
BLOCK_SAMPLES = 512
# The level is followed band by band, as in a dense mix the overall level hardly moves.
# Each row is a register, with an onset curve of its own: a kick does not repeat a snare.
BAND_STARTS_HZ = np.array([[30, 90, 150, 250], [400, 600, 900, 1300], [2000, 3000, 4200, 6000]])
MOST_BARS = 32
CANDIDATES_KEPT = 6
SLOWEST_BEAT_BPM = 46.0

_FLOOR_DB = -40.0
_SLOWEST_BAR_BPM = 15.0
_WALTZ_BPM = (60.0, 210.0)
_LEAST_PEAK = 0.05
# Steady noise rises by up to this much from block to block.
_NOISE_RISE_DB = 0.2
_STRONG_RISE_DB = 1.0


def beat_evidence(sound: Sound, near_bpm: float | None = None) -> BeatEvidence:
    onsets = _onset_curves(sound)
    repeats = _Autocorrelation(onsets)
    candidates = _candidates(repeats, sound.seconds)
    if not len(candidates):
        return BeatEvidence(_beat_strength(onsets))

    waltz_bars = [bpm for bpm in candidates[:3] if _is_waltz_bar(repeats, bpm)]
    if near_bpm:
        tempo_bpm = near_bpm
    elif candidates[0] in waltz_bars:
        tempo_bpm = 3 * candidates[0]
    else:
        tempo_bpm = _likeliest_octave(repeats, candidates[0] * (4 if candidates[0] < SLOWEST_BEAT_BPM else 1))
    is_waltz = any(abs(3 * bpm / tempo_bpm - 1) < 0.08 for bpm in waltz_bars)
    is_shuffle = repeats.has_peak(1.5 * tempo_bpm, over_bpm=2 * tempo_bpm)
    alternatives = [bpm for bpm in (tempo_bpm / 2, tempo_bpm * 2) if SLOWEST_BPM <= bpm <= FASTEST_BPM]
    return BeatEvidence(
        _beat_strength(onsets),
        division=division(sound, is_shuffle),
        tempo_bpm=float(tempo_bpm),
        alternative_tempo_bpm=float(max(alternatives, key=repeats.near)),
        beats_per_bar=3 if is_waltz else 4,
    )


def tempo_scores(sound: Sound) -> tuple[Floats, Floats]:
    """Tempi in BPM, and how well the onset curve repeats at each."""
    tempi_bpm = np.geomspace(_SLOWEST_BAR_BPM, FASTEST_BPM, 1000)
    return tempi_bpm, _Autocorrelation(_onset_curves(sound)).at(tempi_bpm)


def _onset_curves(sound: Sound) -> Floats:
    """(registers, frames at `CURVE_RATE_HZ`): block RMS, low-passed, in dB, differenced."""
    first_bins = np.round(BAND_STARTS_HZ.ravel() * BLOCK_SAMPLES / SAMPLE_RATE_HZ).astype(int)
    # In dB a sound rises most as it enters the block, before it reaches the middle.
    centres = frame_seconds(sound, CURVE_RATE_HZ) - 0.25 * BLOCK_SAMPLES / SAMPLE_RATE_HZ
    blocks = magnitude_blocks(sound.samples, centres, BLOCK_SAMPLES)
    power = [np.add.reduceat((block * unit_gain(sound)) ** 2, first_bins, axis=1) for block in blocks]
    low_passed = np.array([smooth(rms, np.hanning(5)) for rms in np.sqrt(np.concatenate(power)).T])
    rises_db = np.diff(amplitude_to_db(low_passed + db_to_amplitude(_FLOOR_DB)), prepend=_FLOOR_DB)
    # A recording may open in full swing: that is an onset, but no stronger than the others.
    rises_db[:, 0] = np.minimum(rises_db[:, 0], rises_db[:, 1:].max(axis=1, initial=0))
    return np.asarray(rises_db.clip(min=0).reshape(*BAND_STARTS_HZ.shape, -1).mean(axis=1))


class _Autocorrelation:
    """Read by tempo rather than by lag; 1 would be an exact repeat."""

    def __init__(self, onsets: Floats) -> None:
        curves = np.array([smooth(curve, np.hanning(7)) - smooth(curve, np.hanning(101)) for curve in onsets])
        count = curves.shape[1]
        power = np.abs(np.fft.rfft(curves, 1 << (2 * count).bit_length())) ** 2
        self._lags = np.arange(min(count // 2, round(120 * CURVE_RATE_HZ / _SLOWEST_BAR_BPM)) + 1)
        mean_products = np.fft.irfft(power.sum(axis=0))[self._lags] / (count - self._lags)
        self._by_lag = mean_products / max(mean_products[0], 1e-9)

    def peak_tempi(self) -> Floats:
        return 60 * CURVE_RATE_HZ / local_maxima(self._by_lag)

    def at(self, tempo_bpm: ArrayLike) -> Floats:
        return np.asarray(
            np.interp(60 * CURVE_RATE_HZ / np.asarray(tempo_bpm), self._lags, self._by_lag, right=0)
        )

    def near(self, tempo_bpm: float) -> float:
        return float(self.at(tempo_bpm * np.linspace(0.97, 1.03, 25)).max())

    def has_peak(self, tempo_bpm: float, *, over_bpm: float | None = None) -> bool:
        """Whether there is a peak at about that tempo, higher than any at `over_bpm`."""
        around = self.at(tempo_bpm * np.linspace(0.88, 1.12, 49))
        is_peak = 0 < around.argmax() < len(around) - 1 and np.ptp(around) > _LEAST_PEAK
        return bool(is_peak and (over_bpm is None or self.near(tempo_bpm) > self.near(over_bpm)))


def _candidates(repeats: _Autocorrelation, seconds: float) -> Floats:
    """The best six tempi, strongest first: a loop's whole-bar tempi, else those of the plain lag range."""

    def best_of(tempi_bpm: Floats) -> Floats:
        tempi_bpm = tempi_bpm[(tempi_bpm >= _SLOWEST_BAR_BPM) & (tempi_bpm <= FASTEST_BPM)]
        return tempi_bpm[np.argsort(-repeats.at(tempi_bpm), kind="stable")[:CANDIDATES_KEPT]]

    plain = best_of(repeats.peak_tempi())
    if not len(plain):
        return plain
    nearby = 4 * 60 / seconds * np.arange(1, MOST_BARS + 1)[:, None] + np.linspace(-1, 1, 201)
    refined = nearby[np.arange(MOST_BARS), repeats.at(nearby.clip(min=1)).argmax(axis=1)]
    whole_bars = best_of(refined)
    is_loop = len(whole_bars) == len(plain) and np.allclose(whole_bars[:3], plain[:3], rtol=0.02)
    return whole_bars if is_loop else plain


def _is_waltz_bar(repeats: _Autocorrelation, bar_bpm: float) -> bool:
    """Three beats of 4/4 have peaks at 1.5 and 3 times their tempo too, but repeat less well than four."""
    beat_bpm = 3 * bar_bpm
    in_threes = repeats.near(beat_bpm / 3) + repeats.near(beat_bpm / 6)
    in_fours = repeats.near(beat_bpm / 4) + max(repeats.near(beat_bpm / 2), repeats.near(beat_bpm / 8))
    has_peaks = repeats.has_peak(1.5 * bar_bpm) and repeats.has_peak(beat_bpm, over_bpm=2 * bar_bpm)
    return has_peaks and in_threes > in_fours and _WALTZ_BPM[0] <= beat_bpm <= _WALTZ_BPM[1]


def _likeliest_octave(repeats: _Autocorrelation, tempo_bpm: float) -> float:
    octaves = [tempo_bpm * factor for factor in (0.5, 1, 2, 4)]
    allowed = [bpm for bpm in octaves if SLOWEST_BEAT_BPM <= bpm <= FASTEST_BPM]
    return max(allowed, key=lambda bpm: repeats.near(bpm) * float(usualness(bpm)))


def _beat_strength(onsets: Floats) -> Floats:
    """At `FRAME_RATE_HZ`: how far each onset stands out from those around it."""
    curve = onsets.mean(axis=0)
    above = (smooth(curve, np.hanning(5)) - smooth(curve, np.hanning(51)) - _NOISE_RISE_DB).clip(min=0)[::2]
    strong = max(float(np.percentile(above, 98)), _STRONG_RISE_DB)
    return np.asarray(0.02 + 0.93 * np.tanh(above / strong), np.float32)
