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
    strum_beats: float = 0.33


def steps(beats, per_beat):
    return tuple(np.arange(beats * per_beat) / per_beat)


ROCK = Groove(4, (0, 2), (1, 3), steps(4, 2), steps(4, 1), (0, 2))
HALF_TIME = Groove(4, (0,), (2,), steps(4, 1), (0, 2), (0,))
SKANK = ROCK._replace(strum=(0.5, 1.5, 2.5, 3.5))
POLKA = Groove(2, strum=(0.5, 1.5), bass=(0, 1))
QUARTERS = Groove(4, strum=steps(4, 1), bass=(0, 2))
JIG = Groove(2, (0,), (1,), steps(2, 3), steps(2, 3), (0,))
SLOW_TWELVE = Groove(4, (0, 2), (1, 3), steps(4, 3), steps(4, 3), (0, 2))


def in_quarters(*groups):
    """A bar of five or seven: a kick on each group's first beat, a snare on its others."""
    beats, firsts = sum(groups), tuple(np.cumsum([0, *groups[:-1]]))
    others = tuple(beat for beat in range(beats) if beat not in firsts)
    return Groove(beats, firsts, others, steps(beats, 2), steps(beats, 1), firsts)


def in_eighths(*groups):
    """A bar whose beats are eighths: kick and snare take turns to start a group."""
    beats, firsts = sum(groups), tuple(np.cumsum([0, *groups[:-1]]))
    return Groove(beats, firsts[::2], firsts[1::2], steps(beats, 1), firsts, firsts, strum_beats=1.8)


def metronome(tempo_bpm, beats_per_bar, bars, first_beat=0):
    """Ticks of one loudness, the bar's first a fifth higher. Gives the same as `play`."""
    places = np.arange(first_beat, bars * beats_per_bar) % beats_per_bar
    beats = LEAD_IN_SECONDS + np.arange(len(places)) * 60 / tempo_bpm
    samples = np.zeros(round((beats[-1] + 0.5) * SAMPLE_RATE_HZ), np.float32)
    for seconds, place in zip(beats, places, strict=True):
        tick = tone(81 if place else 88, 0.04, decay_seconds=0.02, partials=1)
        samples[round(seconds * SAMPLE_RATE_HZ) :][: len(tick)] = tick
    return samples, beats, beats[places == 0]


def play(tempo_bpm, grooves):
    """A bar for each groove, a chord for each bar. Gives the samples, the beats and the downbeats.

    The tempo is one number, or one for each beat.
    """
    barlines = np.cumsum([0, *(groove.beats for groove in grooves)])
    lengths = 60 / np.broadcast_to(tempo_bpm, barlines[-1])
    edges = LEAD_IN_SECONDS + np.append(0, np.cumsum(lengths))
    mix = np.zeros(round((edges[-1] + LEAD_IN_SECONDS) * SAMPLE_RATE_HZ), np.float32)

    def add(beats, sound):
        seconds = np.interp(beats, np.arange(len(edges)), edges)
        mix[round(seconds * SAMPLE_RATE_HZ) :][: len(sound)] += sound

    for bar, groove in enumerate(grooves):
        symbol, beat_seconds = CHORDS[bar % len(CHORDS)], lengths[barlines[bar]]
        for kind in ("kick", "snare", "hat"):
            for place in getattr(groove, kind):
                add(barlines[bar] + place, drum(kind))
        for place in groove.strum:
            add(
                barlines[bar] + place,
                0.6 * chord(chord_pitches(symbol, 55), groove.strum_beats * beat_seconds),
            )
        for index, place in enumerate(groove.bass):
            # Root and fifth in turn.
            pitch = bass_pitch(symbol) + 12 - 5 * (index % 2)
            add(barlines[bar] + place, 0.5 * tone(pitch, 0.8 * beat_seconds, partials=5))
    return 0.8 * mix / np.abs(mix).max(), edges[:-1], edges[barlines[:-1]]
