"""Beat evidence from the beat model."""

import numpy as np

from leadline.evidence import FRAME_RATE_HZ, BeatEvidence
from leadline.neural import runtime
from leadline.neural.features import TEMPO_CLASSES_BPM
from leadline.units import Floats

# The model hears windows as long as those it was trained on; overlapping ones are blended.
WINDOW_FRAMES = 720
HOP_FRAMES = 240
PERIODICITY_WEIGHT = 1.0
_CLASSES_PER_OCTAVE = 24


def beat_evidence(features: Floats) -> BeatEvidence:
    sums = np.zeros((len(features), 6), np.float32)
    tempo_chances = np.zeros(len(TEMPO_CLASSES_BPM))
    for start in range(0, max(len(features) - WINDOW_FRAMES, 0) + HOP_FRAMES, HOP_FRAMES):
        out = runtime.run("beats", features[start : start + WINDOW_FRAMES])
        beat = runtime.sigmoid(out["beat"])
        division = np.broadcast_to(runtime.softmax(out["division"].mean(axis=0)), (len(beat), 3))
        columns = np.column_stack([beat, runtime.sigmoid(out["downbeat"]), division, np.ones(len(beat))])
        sums[start : start + len(beat)] += columns * (np.hanning(len(beat))[:, None] + 0.02)
        tempo_chances += runtime.softmax(out["tempo"]).mean(axis=0) * beat.max() ** 2 * len(beat)
    means = sums[:, :5] / sums[:, 5:]
    tempo_bpm, alternative_bpm = _tempi(tempo_chances, means[:, 0])
    return BeatEvidence(means[:, 0], means[:, 1], means[:, 2:], tempo_bpm, alternative_bpm)


def _tempi(chances: Floats, beat: Floats) -> tuple[float, float]:
    """The model's likeliest tempo that its own beats bear out, and the likelier of half and double that."""
    spectrum = np.fft.rfft(beat - beat.mean(), 1 << (2 * len(beat) + 200).bit_length())
    repeats = np.fft.irfft(np.abs(spectrum) ** 2)[:100]
    periodicity = np.interp(
        60 * FRAME_RATE_HZ / TEMPO_CLASSES_BPM, np.arange(100), repeats / (repeats[0] + 1e-9)
    )
    scores = np.convolve(chances * (periodicity.clip(0) + 0.1) ** PERIODICITY_WEIGHT, np.hanning(7), "same")
    best = int(scores.argmax())
    half, double = np.pad(scores, _CLASSES_PER_OCTAVE)[[best, best + 2 * _CLASSES_PER_OCTAVE]]
    tempo_bpm = float(TEMPO_CLASSES_BPM[best])
    return tempo_bpm, tempo_bpm / 2 if half > double else tempo_bpm * 2
