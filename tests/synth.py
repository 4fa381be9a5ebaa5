"""Synthesises tones, chords and whole songs whose right answers are known.

song = Song(tempo_bpm=100, beats_per_bar=3, chords=("G", "Em", "C", "D7"))
path = song.write(tmp_path / "waltz.wav")  # or song.samples, at song.sample_rate_hz
song.beat_seconds, song.downbeat_seconds, song.chord_spans, song.melody_notes
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import soundfile

SAMPLE_RATE_HZ = 22_050
PITCH_CLASSES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
INTERVALS = {
    "": (0, 4, 7),
    "m": (0, 3, 7),
    "7": (0, 4, 7, 10),
    "maj7": (0, 4, 7, 11),
    "m7": (0, 3, 7, 10),
    "dim": (0, 3, 6),
    "dim7": (0, 3, 6, 9),
    "m7b5": (0, 3, 6, 10),
    "aug": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4": (0, 5, 7),
    "6": (0, 4, 7, 9),
    "m6": (0, 3, 7, 9),
    "9": (0, 4, 7, 10, 14),
    "5": (0, 7),
}


def pitch_class(name):
    return (PITCH_CLASSES[name[0]] + name[1:].count("#") - name[1:].count("b")) % 12


def chord_pitches(symbol, lowest=48):
    """The MIDI pitches of `Am7` or `C/E` in root position, from the first root at or above `lowest`."""
    root, suffix = re.match(r"([A-G][#b]?)([^/]*)", symbol).groups()
    root_pitch = lowest + (pitch_class(root) - lowest) % 12
    return [root_pitch + interval for interval in INTERVALS[suffix]]


def bass_pitch(symbol):
    """The chord's bass note, from E1 to D#2."""
    return 28 + (pitch_class(re.match(r"[A-G][#b]?", symbol.split("/")[-1])[0]) - 28) % 12


def tone(pitch, seconds, *, sample_rate_hz=SAMPLE_RATE_HZ, decay_seconds=1.0, partials=8, vibrato_cents=0.0):
    """A harmonic tone at a (fractional) MIDI pitch, with a peak near 1; upper partials fade sooner."""
    time = np.arange(round(seconds * sample_rate_hz)) / sample_rate_hz
    frequency_hz = 440 * 2 ** ((pitch - 69) / 12)
    bend = 2 ** (vibrato_cents / 1200 * np.sin(2 * np.pi * 5.5 * time))
    phase = 2 * np.pi * np.cumsum(frequency_hz * bend) / sample_rate_hz
    samples = np.zeros(len(time))
    for number in range(1, min(partials, int(0.48 * sample_rate_hz / frequency_hz)) + 1):
        samples += np.sin(number * phase) * np.exp(-time * number**0.5 / decay_seconds) / number**1.3
    edges = np.minimum(1, np.minimum(time / 0.005, (seconds - time) / 0.02))
    return (0.7 * samples * edges).astype(np.float32)


def chord(pitches, seconds, **tone_options):
    """Those MIDI pitches, or a symbol such as `Am7`, struck together."""
    pitches = chord_pitches(pitches) if isinstance(pitches, str) else pitches
    return sum(tone(pitch, seconds, **tone_options) for pitch in pitches) / len(pitches)


def drum(kind, *, sample_rate_hz=SAMPLE_RATE_HZ):
    """One hit of a `kick`, a `snare` or a `hat`."""
    time = np.arange(round(0.2 * sample_rate_hz)) / sample_rate_hz
    noise = np.random.default_rng(len(kind)).uniform(-1, 1, len(time) + 1)
    if kind == "kick":
        sweep = np.sin(2 * np.pi * (45 * time + 2.2 * (1 - np.exp(-time / 0.02))))
        samples = sweep * np.exp(-time / 0.05) + 0.4 * noise[1:] * np.exp(-time / 0.004)
    elif kind == "snare":
        samples = 0.7 * noise[1:] * np.exp(-time / 0.035)
    else:
        samples = 0.12 * np.diff(noise) * np.exp(-time / 0.012)
    return samples.astype(np.float32)


def write_audio(path, samples, sample_rate_hz=SAMPLE_RATE_HZ, **soundfile_options):
    soundfile.write(path, samples, sample_rate_hz, **soundfile_options)
    return path


@dataclass(frozen=True, kw_only=True)
class Song:
    """A small band. Each part has a level; 0 leaves it out."""

    tempo_bpm: float = 120.0
    final_tempo_bpm: float | None = None
    """If given, the tempo moves evenly to this."""
    beats_per_bar: int = 4
    chords: tuple[str, ...] = ("C", "Am", "F", "G", "C", "F", "G", "C")
    """One a bar."""
    melody: tuple[tuple[float, float, int], ...] | None = None
    """(start in beats, length in beats, MIDI pitch); by default a chord tone on every beat."""
    swing: bool = False
    tuning_cents: float = 0.0
    lead_in_seconds: float = 0.5
    sample_rate_hz: int = SAMPLE_RATE_HZ
    melody_level: float = 1.0
    chord_level: float = 1.0
    bass_level: float = 1.0
    drum_level: float = 1.0

    @property
    def beat_count(self):
        return len(self.chords) * self.beats_per_bar

    def seconds_at(self, beats):
        """When a place in beats is played, swing included."""
        tempi = np.linspace(self.tempo_bpm, self.final_tempo_bpm or self.tempo_bpm, self.beat_count)
        edges = self.lead_in_seconds + np.concatenate([[0], np.cumsum(60 / tempi)])
        whole, fraction = divmod(beats, 1)
        played = whole + np.interp(fraction, [0, 0.5, 1], [0, 2 / 3 if self.swing else 0.5, 1])
        return float(np.interp(played, np.arange(len(edges)), edges))

    @property
    def beat_seconds(self):
        return np.array([self.seconds_at(beat) for beat in range(self.beat_count)])

    @property
    def downbeat_seconds(self):
        return self.beat_seconds[:: self.beats_per_bar]

    @property
    def chord_spans(self):
        """(start in seconds, end in seconds, symbol), one a bar."""
        edges = [*self.downbeat_seconds, self.seconds_at(self.beat_count)]
        return list(zip(edges[:-1], edges[1:], self.chords, strict=True))

    @property
    def melody_notes(self):
        """(start in seconds, end in seconds, MIDI pitch)."""
        melody = self.melody
        if melody is None:
            tones = [chord_pitches(symbol, 64) for symbol in self.chords]
            places = [(beat, *divmod(beat, self.beats_per_bar)) for beat in range(self.beat_count)]
            melody = [(beat, 0.9, tones[bar][place % len(tones[bar])]) for beat, bar, place in places]
        return [(self.seconds_at(at), self.seconds_at(at + length), pitch) for at, length, pitch in melody]

    @cached_property
    def samples(self):
        """Mono float32, with a peak of 0.8."""
        rate = self.sample_rate_hz
        mix = np.zeros(round((self.seconds_at(self.beat_count) + 0.5) * rate), np.float32)

        def add(seconds, sound, level):
            first = round(seconds * rate)
            mix[first : first + len(sound)] += level * sound

        def play(start, end, pitch, level, **timbre):
            if level:
                tuned = pitch + self.tuning_cents / 100
                add(start, tone(tuned, end - start, sample_rate_hz=rate, **timbre), level)

        for start, end, pitch in self.melody_notes:
            play(start, end, pitch, 0.5 * self.melody_level, decay_seconds=4.0, vibrato_cents=8.0)
        for start, end, symbol in self.chord_spans:
            play(start, end, bass_pitch(symbol) + 12, 0.4 * self.bass_level, decay_seconds=2.0, partials=5)
        drums = {kind: drum(kind, sample_rate_hz=rate) for kind in ("kick", "snare", "hat")}
        for beat in range(self.beat_count):
            bar, place = divmod(beat, self.beats_per_bar)
            start, end = self.seconds_at(beat), self.seconds_at(beat + 1)
            accent = 0.7 if place else 1.0
            for pitch in chord_pitches(self.chords[bar]):
                play(start, end, pitch, 0.2 * accent * self.chord_level, partials=6)
            is_kick = place == 0 or (place == 2 and self.beats_per_bar == 4)
            add(start, drums["kick" if is_kick else "snare"], 0.8 * accent * self.drum_level)
            for offset in (0, 0.5):
                add(self.seconds_at(beat + offset), drums["hat"], self.drum_level)
        return mix * np.float32(0.8 / max(np.abs(mix).max(), 1e-9))

    def write(self, path, **soundfile_options):
        return write_audio(path, self.samples, self.sample_rate_hz, **soundfile_options)
