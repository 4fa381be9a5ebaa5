"""Synthesises a rhythm section bar by bar, for the patterns that `Song` does not play."""

from typing import NamedTuple

import numpy as np

from tests.synth import SAMPLE_RATE_HZ, bass_pitch, chord, chord_pitches, drum, tone

LEAD_IN_SECONDS = 0.5
CHORDS = ("C", "Am", "F", "G")


class Groove(NamedTuple):
    """Where in the bar each part plays, in beats."""

    beats: int
    kick: tuple = ()
    snare: tuple = ()
    hat: tuple = ()
    strum: tuple = ()
    bass: tuple = ()


def steps(beats, per_beat):
    return tuple(np.arange(beats * per_beat) / per_beat)


ROCK = Groove(4, (0, 2), (1, 3), steps(4, 2), steps(4, 1), (0, 2))
HALF_TIME = Groove(4, (0,), (2,), steps(4, 1), (0, 2), (0,))
SKANK = ROCK._replace(strum=(0.5, 1.5, 2.5, 3.5))
POLKA = Groove(2, strum=(0.5, 1.5), bass=(0, 1))
JIG = Groove(2, (0,), (1,), steps(2, 3), steps(2, 3), (0,))
SLOW_TWELVE = Groove(4, (0, 2), (1, 3), steps(4, 3), steps(4, 3), (0, 2))


def play(tempo_bpm, grooves):
    """A bar for each groove, a chord for each bar. Gives the samples, the beats and the downbeats."""
    barlines = np.cumsum([0, *(groove.beats for groove in grooves)])
    beat_seconds = 60 / tempo_bpm
    mix = np.zeros(round((barlines[-1] * beat_seconds + 2 * LEAD_IN_SECONDS) * SAMPLE_RATE_HZ), np.float32)

    def add(beats, sound):
        mix[round((LEAD_IN_SECONDS + beats * beat_seconds) * SAMPLE_RATE_HZ) :][: len(sound)] += sound

    for bar, groove in enumerate(grooves):
        symbol = CHORDS[bar % len(CHORDS)]
        for kind in ("kick", "snare", "hat"):
            for place in getattr(groove, kind):
                add(barlines[bar] + place, drum(kind))
        for place in groove.strum:
            add(barlines[bar] + place, 0.6 * chord(chord_pitches(symbol, 55), 0.33 * beat_seconds))
        for index, place in enumerate(groove.bass):
            # Root and fifth in turn.
            pitch = bass_pitch(symbol) + 12 - 5 * (index % 2)
            add(barlines[bar] + place, 0.5 * tone(pitch, 0.8 * beat_seconds, partials=5))
    beats = LEAD_IN_SECONDS + np.arange(barlines[-1]) * beat_seconds
    return 0.8 * mix / np.abs(mix).max(), beats, beats[barlines[:-1]]
