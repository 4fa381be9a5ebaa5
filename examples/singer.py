"""A formant synthesiser that sings English, spelled with one letter for each sound."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, sosfilt

from leadline.music.units import Floats

FRAME_HZ = 500
BANDWIDTHS_HZ = (130, 150, 220, 300)
FOURTH_FORMANT_HZ = 3900
HISS_BANDS_HZ = ((1300, 2400), (2400, 4500), (4500, 9000))


class SungNote(NamedTuple):
    """With no `sounds`, it goes on with the syllable before."""

    start_seconds: float
    end_seconds: float
    hz: float
    sounds: str


class Sound(NamedTuple):
    """Three formants, the level of the voice, and that of the hiss in each band."""

    formants_hz: tuple[int, int, int]
    voice: float = 1.0
    hiss: tuple[float, float, float] = (0.0, 0.0, 0.0)
    seconds: float = 0.06


VOWELS = {
    "i": Sound((350, 2650, 3250)),
    "I": Sound((450, 2300, 3000)),
    "e": Sound((600, 2150, 2950)),
    "A": Sound((850, 1900, 2850)),
    "a": Sound((850, 1300, 2800)),
    "o": Sound((560, 900, 2800)),
    "U": Sound((470, 1150, 2700)),
    "u": Sound((380, 1000, 2650)),
    "@": Sound((560, 1500, 2750)),
}
LIPS, GUMS, PALATE = (280, 1000, 2400), (280, 1900, 2900), (280, 2200, 2600)
CONSONANTS = {
    "m": [Sound(LIPS, 0.45)],
    "n": [Sound(GUMS, 0.45)],
    "N": [Sound(PALATE, 0.45)],
    "l": [Sound((380, 1150, 3100), 0.6, seconds=0.05)],
    "r": [Sound((400, 1200, 1700), 0.6, seconds=0.05)],
    "w": [Sound((330, 700, 2500), 0.6, seconds=0.05)],
    "j": [Sound((300, 2600, 3300), 0.6, seconds=0.05)],
    "v": [Sound(LIPS, 0.25, (0.03, 0.03, 0.04), 0.05)],
    "D": [Sound(GUMS, 0.25, (0.02, 0.03, 0.04), 0.05)],
    "z": [Sound(GUMS, 0.15, (0, 0.03, 0.25))],
    "f": [Sound(LIPS, 0, (0.06, 0.06, 0.08), 0.08)],
    "s": [Sound(GUMS, 0, (0, 0.05, 0.4), 0.09)],
    "S": [Sound(PALATE, 0, (0.05, 0.45, 0.2), 0.1)],
    "h": [Sound((700, 1800, 2800), 0, (0.15, 0.08, 0.02))],
}
# A stop is a closure, then a burst.
for letters, place, burst in (
    ("bp", LIPS, (0.2, 0.1, 0.03)),
    ("dt", GUMS, (0, 0.2, 0.3)),
    ("gk", PALATE, (0.3, 0.2, 0)),
):
    CONSONANTS[letters[0]] = [Sound(place, 0.1, seconds=0.035), Sound(place, 0.2, burst, 0.012)]
    CONSONANTS[letters[1]] = [Sound(place, 0, seconds=0.035), Sound(place, 0, burst, 0.03)]
GLOTTAL_STOP = Sound((560, 1500, 2750), 0, seconds=0.05)
BREATH = Sound((560, 1500, 2750), 0, seconds=0.25)


def sing(notes: Sequence[SungNote], samples: int, rate_hz: int, random: np.random.Generator) -> Floats:
    times = np.arange(samples * FRAME_HZ // rate_hz + 1) / FRAME_HZ
    starts, sounds = zip((0.0, BREATH), *sorted(_sounds(notes)), strict=True)
    current = np.searchsorted(starts, times, side="right") - 1

    def glide(values: Sequence[object], seconds: float) -> Floats:
        return np.asarray(gaussian_filter1d(np.array(values, float)[current], seconds * FRAME_HZ, axis=0))

    def at_full_rate(track: Floats) -> Floats:
        return np.asarray(np.interp(np.arange(samples) / rate_hz, times, track))

    formants_hz = [*glide([sound.formants_hz for sound in sounds], 0.012).T, FOURTH_FORMANT_HZ]
    pitch_hz = _pitch_hz(notes, times, random)
    numbers = np.arange(1, 21)[:, None]
    gains = 1.0 / numbers
    for centre_hz, width_hz in zip(formants_hz, BANDWIDTHS_HZ, strict=True):
        hz = numbers * pitch_hz
        gains = gains * centre_hz**2 / np.hypot(centre_hz**2 - hz**2, width_hz * hz)
    gains *= glide([sound.voice for sound in sounds], 0.005) / np.linalg.norm(gains, axis=0)
    phase = 2 * np.pi * np.cumsum(at_full_rate(pitch_hz)) / rate_hz
    voice = np.zeros(samples)
    for number, gain in enumerate(gains, 1):
        voice += at_full_rate(gain) * np.sin(number * phase)
    for band_hz, level in zip(HISS_BANDS_HZ, glide([sound.hiss for sound in sounds], 0.004).T, strict=True):
        hiss = sosfilt(
            butter(2, band_hz, "bandpass", fs=rate_hz, output="sos"), random.standard_normal(samples)
        )
        voice += hiss / hiss.std() * at_full_rate(0.5 * level + 0.01 * gains[0])
    return voice


def _sounds(notes: Sequence[SungNote]) -> Iterator[tuple[float, Sound]]:
    """Each sound and its start. The vowel is on the beat, so consonants come before it."""
    syllables = [note for note in notes if note.sounds]
    ends = [*(note.start_seconds for note in syllables[1:]), notes[-1].end_seconds]
    following: list[Sound] = [BREATH]
    for note, end in zip(reversed(syllables), reversed(ends), strict=True):
        before, vowel, after = re.split(f"([{''.join(VOWELS)}])", note.sounds, maxsplit=1)
        closing = [sound for letter in after for sound in CONSONANTS.get(letter) or [VOWELS[letter]]]
        closing += [BREATH] * (end - note.start_seconds > 1.5) + following
        yield note.start_seconds, VOWELS[vowel]
        yield from _ending_at(end, closing, 0.5 * (end - note.start_seconds))
        following = [sound for letter in before for sound in CONSONANTS[letter]] or [GLOTTAL_STOP]
    yield from _ending_at(notes[0].start_seconds, following, 1.0)


def _ending_at(end: float, sounds: list[Sound], most_seconds: float) -> Iterator[tuple[float, Sound]]:
    haste = max(1.0, sum(sound.seconds for sound in sounds) / most_seconds)
    for sound in reversed(sounds):
        end -= sound.seconds / haste
        yield end, sound


def _pitch_hz(notes: Sequence[SungNote], times: Floats, random: np.random.Generator) -> Floats:
    """From note to note with a short slide, a slight unsteadiness, and a vibrato that grows."""
    starts = np.array([note.start_seconds - 0.03 for note in notes])
    current = np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)
    cents = gaussian_filter1d(1200 * np.log2([note.hz for note in notes])[current], 0.018 * FRAME_HZ)
    cents += 35 * np.clip((times - starts[current] - 0.25) / 0.5, 0, 1) * np.sin(2 * np.pi * 5.5 * times)
    cents += 70 * gaussian_filter1d(random.standard_normal(len(times)), 0.03 * FRAME_HZ)
    return np.asarray(2 ** (cents / 1200))
