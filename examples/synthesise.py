"""Writes auld-lang-syne.ogg: the traditional tune, on a reed with piano, bass and drums.

Every sound is computed here, from sine waves and noise. Run it as `python examples/synthesise.py`.
"""

from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, fftconvolve, sosfilt

from leadline.music.theory import pitch_class_of
from leadline.music.units import Floats, midi_to_hz

RATE_HZ = 44_100
BEAT_SECONDS = 60 / 104
# The first downbeat follows a breath of silence and the pickup.
DOWNBEAT_SECONDS = 0.3 + BEAT_SECONDS

# A note lasts one beat unless a length follows its colon. The first is the pickup.
MELODY = """C4
    F4:1.5 E4:.5 F4 A4   G4:1.5 F4:.5 G4 A4   F4:1.5 F4:.5 A4 C5   D5:3 D5
    C5:1.5 A4:.5 A4 F4   G4:1.5 F4:.5 G4 A4   F4:1.5 D4:.5 D4 C4   F4:3 D5
    C5:1.5 A4:.5 A4 F4   G4:1.5 F4:.5 G4 D5   C5:1.5 A4:.5 A4 C5   D5:3 F5
    C5:1.5 A4:.5 A4 F4   G4:1.5 F4:.5 G4 A4:.5 G4:.5   F4:1.5 D4:.5 D4 C4   F4:4"""
# Two to a bar.
CHORDS = "F F  C C  F F  Bb Bb   F F  C C  Bb C7  F F   F F  C C  F F7  Bb Bb   F Dm  Gm C7  Bb C7  F F"
# The bass note, then the piano's.
VOICINGS = {
    "F": "F2 F3 A3 C4",
    "F7": "F2 Eb3 A3 C4",
    "Bb": "Bb1 F3 Bb3 D4",
    "C": "C2 E3 G3 C4",
    "C7": "C2 E3 G3 Bb3",
    "Dm": "D2 F3 A3 D4",
    "Gm": "G1 G3 Bb3 D4",
}

random = np.random.default_rng(1788)


def frequency_hz(name: str) -> float:
    return float(midi_to_hz(12 * (int(name[-1]) + 1) + pitch_class_of(name[:-1])))


def clock(seconds: float) -> Floats:
    return np.arange(round(seconds * RATE_HZ)) / RATE_HZ


def shaped(sound: Floats, attack_seconds: float, release_seconds: float) -> Floats:
    time = np.arange(len(sound)) / RATE_HZ
    return np.asarray(
        sound * np.clip(time / attack_seconds, 0, 1) * np.clip(time[::-1] / release_seconds, 0, 1)
    )


def noise(seconds: float, low_hz: float, high_hz: float) -> Floats:
    band = butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
    return np.asarray(sosfilt(band, random.standard_normal(len(clock(seconds)))))


def reed(hz: float, seconds: float) -> Floats:
    """A sustained tone with two formants, a tongued start and a vibrato that grows."""
    time = clock(seconds)
    cents = 14 * np.clip((time - 0.25) / 0.5, 0, 1) * np.sin(2 * np.pi * 5.3 * time) - 25 * np.exp(
        -time / 0.02
    )
    phase = 2 * np.pi * np.cumsum(hz * 2 ** (cents / 1200)) / RATE_HZ
    sound = 0.08 * noise(seconds, 1200, 5000) * (0.2 + np.exp(-time / 0.03))
    for number in range(1, int(7000 / hz)):
        formants = sum(np.exp(-(((number * hz - centre_hz) / 450) ** 2)) for centre_hz in (1000, 2500))
        sound += (1 + formants) * np.sin(number * phase) / number**1.5
    return shaped(sound * (0.8 + 0.2 * np.exp(-time / 0.15)), 0.018, 0.05)


def string(hz: float, seconds: float, *, partials: int, ring_seconds: float) -> Floats:
    """A struck or plucked string: slightly stretched partials, of which the upper die first."""
    time = clock(seconds)
    sound = 0.15 * noise(seconds, 200, 2500) * np.exp(-time / 0.006)
    for number in range(1, partials + 1):
        partial_hz = number * hz * np.sqrt(1 + 0.0002 * number**2)
        fading = np.exp(-time * (1 + 0.35 * number) / ring_seconds)
        sound += np.sin(2 * np.pi * partial_hz * time + random.uniform(0, 6)) * fading / number**1.2
    return shaped(sound, 0.003, 0.06)


def drum_kit() -> tuple[Floats, Floats, Floats]:
    time = clock(0.3)
    kick = np.sin(2 * np.pi * (48 * time + 1.8 * (1 - np.exp(-time / 0.02)))) * np.exp(-time / 0.06)
    skin = 0.5 * np.sin(2 * np.pi * 190 * time) * np.exp(-time / 0.025)
    snare = skin + noise(0.3, 900, 8000) * np.exp(-time / 0.05)
    return kick, snare, noise(0.3, 6000, 15000) * np.exp(-time / 0.02)


def perform() -> Floats:
    """(samples, 2)."""
    chords = CHORDS.split()
    last_bar_beats = 2 * len(chords) - 4
    mix = np.zeros((len(clock(DOWNBEAT_SECONDS + (last_bar_beats + 4) * BEAT_SECONDS + 0.5)), 2))

    def play(beats: float, sound: Floats, level: float, pan: float = 0.5) -> None:
        first = round((DOWNBEAT_SECONDS + beats * BEAT_SECONDS + random.normal(0, 0.003)) * RATE_HZ)
        gains = level * random.uniform(0.92, 1) * np.sqrt([1 - pan, pan])
        mix[first : first + len(sound)] += np.outer(sound, gains)

    place_beats = -1.0
    for token in MELODY.split():
        name, _, length = token.partition(":")
        beats = float(length or 1)
        play(place_beats, reed(frequency_hz(name), beats * BEAT_SECONDS - 0.025), 1.0)
        place_beats += beats

    kick, snare, hat = drum_kit()
    for beat in range(last_bar_beats + 1):
        bass_hz, *piano_hz = map(frequency_hz, VOICINGS[chords[beat // 2]].split())
        accent = (1.0, 0.65, 0.8, 0.65)[beat % 4]
        held_seconds = BEAT_SECONDS * (4 if beat == last_bar_beats else 1)
        for hz in piano_hz:
            play(beat, string(hz, held_seconds, partials=14, ring_seconds=2.0), 0.42 * accent, pan=0.3)
        if beat % 2 == 0:
            bass = string(bass_hz, max(held_seconds, 1.9 * BEAT_SECONDS), partials=7, ring_seconds=2.2)
            play(beat, bass, 1.0 * accent)
        play(beat, snare if beat % 2 else kick, 1.4 * accent)
        play(beat, hat, 0.4, pan=0.7)
        if beat < last_bar_beats:
            play(beat + 0.5, hat, 0.25, pan=0.7)
    return mix


def in_a_room(mix: Floats) -> Floats:
    tails = [noise(0.9, 250, 5000) * np.exp(-clock(0.9) / 0.14) for _ in range(2)]
    response = np.stack([0.22 * tail / np.linalg.norm(tail) for tail in tails], axis=1)
    return np.asarray(mix + fftconvolve(mix, response, axes=0)[: len(mix)])


def main() -> None:
    mix = in_a_room(perform())
    mix *= 0.85 / np.abs(mix).max()
    with soundfile.SoundFile(Path(__file__).with_name("auld-lang-syne.ogg"), "w", RATE_HZ, 2) as file:
        file.title = "Auld Lang Syne"
        for block in np.array_split(mix, 100):  # libsndfile's Vorbis encoder overflows on a long block
            file.write(block)


if __name__ == "__main__":
    main()
