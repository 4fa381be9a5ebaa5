"""A formant synthesiser that sings made-up words at known times."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt

RATE_HZ = 16_000
# The first three formants, in Hz, and the level.
VOICED = {
    "a": (750, 1250, 2600, 1), "e": (480, 1950, 2600, 1), "i": (290, 2300, 3000, 0.8),
    "o": (480, 830, 2550, 1), "u": (310, 720, 2400, 0.8),
    "m": (230, 1000, 2200, 0.25), "n": (230, 1600, 2600, 0.25), "l": (330, 1350, 2800, 0.45),
}  # fmt: skip
# The band of the noise, its level, and how much of the consonant is a silent closure.
NOISY = {
    "s": (4500, 7600, 0.35, 0),
    "f": (1200, 7600, 0.06, 0),
    "t": (3000, 7000, 0.3, 0.65),
    "k": (1400, 3000, 0.3, 0.6),
}
CONSONANT_SECONDS = 0.09


def sing(notes, seconds):
    """`notes` are (start, end, MIDI pitch, a consonant and a vowel); with the vowel alone it is held on."""
    count = round(seconds * RATE_HZ)
    rng = np.random.default_rng(0)
    shape, pitch, noise = (
        np.tile([[500.0], [1500], [2500], [0]], count),
        np.full(count, 55.0),
        np.zeros(count),
    )
    for start, end, midi, syllable in notes:
        first, vowel, last = (round(at * RATE_HZ) for at in (start - CONSONANT_SECONDS, start, end))
        shape[:3, first:] = np.array(VOICED[syllable[-1]][:3])[:, None]
        shape[3, vowel:last], pitch[vowel - 400 :] = VOICED[syllable[-1]][3], midi
        if syllable[0] in NOISY:
            low_hz, high_hz, level, closure = NOISY[syllable[0]]
            hiss = sosfilt(
                butter(3, (low_hz, high_hz), "band", fs=RATE_HZ, output="sos"), rng.normal(size=vowel - first)
            )
            hiss[: round(closure * len(hiss))] = 0
            shape[3, first:vowel], noise[first:vowel] = 0, level * hiss
        else:
            shape[:, first:vowel] = np.array(VOICED[syllable[0]])[:, None]
    shape = uniform_filter1d(shape, 400)
    vibrato = 0.2 * np.sin(2 * np.pi * 5.5 * np.arange(count) / RATE_HZ)
    pitch_hz = 440 * 2 ** ((uniform_filter1d(pitch, 600) + vibrato - 69) / 12)
    phase, voice = 2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ, np.zeros(count)
    for harmonic in range(1, 22):
        hz = harmonic * pitch_hz[::40]
        formants = [*shape[:3, ::40], 3500, 4500]
        gain = np.prod(
            [1 / np.hypot(1 - (hz / one) ** 2, hz * (80 + one / 25) / one**2) for one in formants], axis=0
        )
        voice += (
            np.repeat(gain * (hz < 5000), 40)[:count]
            / harmonic
            * np.sin((harmonic * phase % (2 * np.pi)).astype(np.float32))
        )
    voice *= shape[3] / np.sqrt(uniform_filter1d(voice**2, 400)) * 0.5
    return (0.3 * (voice + noise)).astype(np.float32)
