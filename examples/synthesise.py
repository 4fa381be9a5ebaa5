"""Writes auld-lang-syne.ogg: two verses of the traditional song, for a voice, piano, bass and drums.

Every sound is computed here, from sine waves and noise. Run it as `python examples/synthesise.py`.
"""

from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, fftconvolve, sosfilt
from singer import SungNote, sing

from leadline.music.theory import pitch_class_of
from leadline.music.units import Floats, midi_to_hz

RATE_HZ = 32_000
BEAT_SECONDS = 60 / 104
DOWNBEAT_SECONDS = 0.3

# A note lasts one beat unless a length follows its colon. Each part starts with its pickup.
VERSE = """C4
    F4:1.5 E4:.5 F4 A4   G4:1.5 F4:.5 G4 A4   F4:1.5 F4:.5 A4 C5   D5:3 D5
    C5:1.5 A4:.5 A4 F4   G4:1.5 F4:.5 G4 A4   F4:1.5 D4:.5 D4 C4   F4:3"""
CHORUS = """D5
    C5:1.5 A4:.5 A4 F4   G4:1.5 F4:.5 G4 D5   C5:1.5 A4:.5 A4 C5   D5:3 F5
    C5:1.5 A4:.5 A4 F4   G4:1.5 F4:.5 G4 A4:.5 G4:.5   F4:1.5 D4:.5 D4 C4   F4:3"""
# Robert Burns's words, as in auld-lang-syne.lyrics.txt, in the singer's letters. `_` holds a syllable.
FIRST_WORDS = """SUd  old @ kweIn t@ns  bi for gat And  ne v@ brot tu  maInd
    SUd  old @ kweIn t@ns  bi for gat And  old _ lAN _  saIn"""
SECOND_WORDS = """wi  tu hAv pA d@ld  In D@ b@n from  mor nIN san tIl  daIn
    bat  siz bI twin as  brod hAv rod sIns  old _ lAN _  saIn"""
CHORUS_WORDS = """for  old _ lAN _  saIn maI dIr for  old _ lAN _  saIn
    wil  teIk @ kap ov  kaInd nes jet for _  old _ lAN _  saIn"""
# Two to a bar.
INTRO_CHORDS = "F F  Dm Dm  Gm Gm  C7 C7"
VERSE_CHORDS = "F F  C C  F F  Bb Bb   F F  C C  Bb C7  F F"
CHORUS_CHORDS = "F F  C C  F F7  Bb Bb   F Dm  Gm C7  Bb C7  F F"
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
    return kick, snare, noise(0.3, 6000, 14000) * np.exp(-time / 0.02)


def tune() -> list[SungNote]:
    tokens = f"{VERSE} {CHORUS}".split() * 2
    syllables = f"{FIRST_WORDS} {CHORUS_WORDS} {SECOND_WORDS} {CHORUS_WORDS}".split()
    notes, start = [], DOWNBEAT_SECONDS + (2 * len(INTRO_CHORDS.split()) - 1) * BEAT_SECONDS
    for token, syllable in zip(tokens, syllables, strict=True):
        name, _, beats = token.partition(":")
        end = start + float(beats or 1) * BEAT_SECONDS
        notes.append(SungNote(start, end, frequency_hz(name), syllable.strip("_")))
        start = end
    return notes


def perform() -> Floats:
    """(samples, 2)."""
    chords = [*INTRO_CHORDS.split(), *f"{VERSE_CHORDS} {CHORUS_CHORDS}".split() * 2]
    last_bar_beats = 2 * len(chords) - 4
    mix = np.zeros((len(clock(DOWNBEAT_SECONDS + (last_bar_beats + 4) * BEAT_SECONDS + 0.5)), 2))

    def play(beats: float, sound: Floats, level: float, pan: float = 0.5) -> None:
        first = round((DOWNBEAT_SECONDS + beats * BEAT_SECONDS + random.normal(0, 0.003)) * RATE_HZ)
        gains = level * random.uniform(0.92, 1) * np.sqrt([1 - pan, pan])
        mix[first : first + len(sound)] += np.outer(sound, gains)

    mix += 1.25 * sing(tune(), len(mix), RATE_HZ, random)[:, None]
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
        is_chorus = beat >= 16 and (beat - 16) // 32 % 2 == 1
        play(beat, snare if beat % 2 else kick, (1.6 if is_chorus else 0.9) * accent)
        if is_chorus:
            for hz in piano_hz:
                play(beat, string(2 * hz, held_seconds, partials=8, ring_seconds=1.0), 0.15 * accent, pan=0.7)
        play(beat, hat, 0.4, pan=0.7)
        if is_chorus and beat < last_bar_beats:
            play(beat + 0.5, hat, 0.25, pan=0.7)
    return mix


def in_a_room(mix: Floats) -> Floats:
    tails = [noise(0.9, 250, 5000) * np.exp(-clock(0.9) / 0.14) for _ in range(2)]
    response = np.stack([0.22 * tail / np.linalg.norm(tail) for tail in tails], axis=1)
    return np.asarray(mix + fftconvolve(mix, response, axes=0)[: len(mix)])


def main() -> None:
    mix = in_a_room(perform())
    mix *= 0.85 / np.abs(mix).max()
    path = Path(__file__).with_name("auld-lang-syne.ogg")
    with soundfile.SoundFile(path, "w", RATE_HZ, 2, compression_level=0.9) as file:
        file.title = "Auld Lang Syne"
        for block in np.array_split(mix, 100):  # libsndfile's Vorbis encoder overflows on a long block
            file.write(block)


if __name__ == "__main__":
    main()
