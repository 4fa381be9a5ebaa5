"""The right Analysis of a synthesised song, so that these tests do not depend on any method."""

from dataclasses import replace

import numpy as np

from leadline.music.analysis import Analysis, Beat, Chord, F0Curve, KeySpan, Note
from leadline.music.meter import Meter
from leadline.music.theory import CHORD_SHAPES, Key, Mode
from leadline.music.timeline import Timeline
from tests.synth import chord_pitches

QUALITIES = {shape.suffix: quality for quality, shape in CHORD_SHAPES.items()}


def known_analysis(song, **changes):
    meter = Meter(song.beats_per_bar, 4)
    beats = tuple(
        Beat(float(seconds), index // song.beats_per_bar + 1, index % song.beats_per_bar + 1)
        for index, seconds in enumerate(song.beat_seconds)
    )
    timeline = Timeline(beats, meter)

    def span(start, end):
        return float(start), float(end), timeline.beats_at(float(start)), timeline.beats_at(float(end))

    def chord(start, end, symbol):
        name, _, bass = symbol.partition("/")
        root = name[:2] if name[1:2] in ("#", "b") else name[0]
        return Chord(*span(start, end), root, QUALITIES[name[len(root) :]], bass or root, 0.87)

    melody = tuple(Note(*span(start, end), pitch, 100) for start, end, pitch in song.melody_notes)
    accompaniment = [
        Note(*span(start, end), pitch, 70)
        for start, end, symbol in song.chord_spans
        for pitch in chord_pitches(symbol)
    ]
    duration_seconds = song.seconds_at(song.beat_count) + 0.5
    f0_hz = np.zeros(int(duration_seconds * 50))
    for note in melody:
        f0_hz[round(note.start_seconds * 50) : round(note.end_seconds * 50)] = 440 * 2 ** (
            (note.pitch - 69) / 12
        )
    analysis = Analysis(
        title="Known song",
        duration_seconds=duration_seconds,
        tempo_bpm=song.tempo_bpm,
        alternative_tempo_bpm=song.tempo_bpm / 2,
        steady_tempo=True,
        meter=meter,
        beats=beats,
        keys=(KeySpan(0.0, timeline.beats_at(0.0), Key("C", Mode.MAJOR)),),
        chords=tuple(chord(*chord_span) for chord_span in song.chord_spans),
        melody=melody,
        melody_f0=F0Curve(frequencies_hz=tuple(f0_hz.tolist())),
        notes=tuple(sorted([*melody, *accompaniment], key=lambda note: note.start_seconds)),
    )
    return replace(analysis, **changes)
