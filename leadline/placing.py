"""Puts what the decoders found on the file's clock and on the grid, as the Analysis's records."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from leadline.decoders import chords as costs
from leadline.decoders.bars import Bars
from leadline.decoders.chords import Cells, ChordSpan
from leadline.decoders.notes import HeardNote
from leadline.evidence import FRAME_RATE_HZ, LOWEST_PITCH, PITCH_COUNT
from leadline.result import Analysis, Beat, Chord, F0Curve, KeySpan, Note
from leadline.signal import Signal
from leadline.theory import CHORD_SHAPES, ChordQuality, Key, Mode, pitch_class_of, spell_bass, spell_root
from leadline.timeline import Timeline
from leadline.units import Floats, midi_to_hz

SHORTEST_CELL_SECONDS = 0.06
LOUD_VELOCITY = 100


class Placer:
    def __init__(self, signal: Signal, beat_seconds: Floats, bars: Bars) -> None:
        self._start_seconds = signal.recording.start_seconds
        self._end_seconds = self._start_seconds + signal.seconds
        self._tuning_semitones = signal.tuning_cents / 100
        numbers = np.cumsum(bars.places == 0).tolist()
        self.beats = tuple(
            Beat(round(self._start_seconds + seconds, 6), number, place + 1)
            for seconds, number, place in zip(
                beat_seconds.tolist(), numbers, bars.places.tolist(), strict=True
            )
        )
        self._timeline = Timeline(self.beats, bars.meter)
        self._span_beats = (
            self._timeline.beats_at(self._start_seconds),
            self._timeline.beats_at(self._end_seconds),
        )
        self._barlines = [bar.start_beats for bar in self._timeline.bars(*self._span_beats)]
        self.cell_edges_beats = self._edges(
            np.arange(np.floor(self._span_beats[0]), self._span_beats[1], 0.5)
        )
        if bars.meter.is_compound:
            self.cell_edges_beats = self._edges(np.arange(np.floor(self._span_beats[0]), self._span_beats[1]))
        self.bar_edges_beats = self._edges(np.array(self._barlines, float))

    def evidence_seconds(self, edges_beats: Floats) -> Floats:
        return np.array([self._timeline.seconds_at(beats) for beats in edges_beats]) - self._start_seconds

    def cells(self) -> Cells:
        starts = self.cell_edges_beats[:-1]
        on_grid = np.select(
            [np.isin(starts, self._barlines), starts % 1 == 0],
            [costs.DOWNBEAT_COST, costs.BEAT_COST],
            costs.EIGHTH_COST,
        )
        change_costs = on_grid if self.beats else np.full(len(starts), costs.FREE_COST)
        return Cells(self.evidence_seconds(self.cell_edges_beats), change_costs)

    def keys(self, found: list[tuple[int, Key]]) -> tuple[KeySpan, ...]:
        return tuple(KeySpan(*self._at_beats(self.bar_edges_beats[edge]), key) for edge, key in found)

    def chords(self, spans: list[ChordSpan], keys: Sequence[KeySpan]) -> tuple[Chord, ...]:
        chords = []
        for span in spans:
            start_seconds, start_beats = self._at_beats(self.cell_edges_beats[span.first_cell])
            end_seconds, end_beats = self._at_beats(self.cell_edges_beats[span.end_cell])
            root = bass = ""
            if span.quality != ChordQuality.NO_CHORD:
                key = key_at(keys, (start_seconds + end_seconds) / 2) or Key("C", Mode.MAJOR)
                root = spell_root(span.root, span.quality, key)
                bass = spell_bass(span.bass, root, span.quality, key)
            confidence = round(span.confidence, 3)
            chords.append(
                Chord(
                    start_seconds, end_seconds, start_beats, end_beats, root, span.quality, bass, confidence
                )
            )
        return tuple(chords)

    def notes(self, heard: list[HeardNote], velocities: Sequence[int]) -> tuple[Note, ...]:
        notes = []
        for note, velocity in zip(heard, velocities, strict=True):
            start_seconds, start_beats = self._at_frame(note.start_frame)
            end_seconds, end_beats = self._at_frame(note.end_frame)
            cents = round(100 * (note.sounded_pitch + self._tuning_semitones - note.pitch), 1)
            if end_seconds > start_seconds:
                confidence = round(note.confidence, 3)
                notes.append(
                    Note(
                        start_seconds,
                        end_seconds,
                        start_beats,
                        end_beats,
                        note.pitch,
                        velocity,
                        cents,
                        confidence,
                    )
                )
        return tuple(notes)

    def f0(self, curve: Floats) -> F0Curve:
        frequencies_hz = np.where(curve > 0, midi_to_hz(curve + self._tuning_semitones), 0).round(2)
        return F0Curve(self._start_seconds, 1 / FRAME_RATE_HZ, tuple(frequencies_hz.tolist()))

    def seconds_of_frame(self, frame: float) -> float:
        return min(self._start_seconds + max(frame, 0) / FRAME_RATE_HZ, self._end_seconds)

    def _edges(self, places_beats: Floats) -> Floats:
        """The places that lie well inside the analysed span, between its two ends."""
        seconds = self.evidence_seconds(places_beats)
        length_seconds = self._end_seconds - self._start_seconds
        inside = (seconds > SHORTEST_CELL_SECONDS) & (seconds < length_seconds - SHORTEST_CELL_SECONDS)
        return np.concatenate([self._span_beats[:1], places_beats[inside], self._span_beats[1:]])

    def _at_beats(self, beats: float) -> tuple[float, float]:
        return round(max(self._timeline.seconds_at(float(beats)), 0.0), 4), round(float(beats), 4)

    def _at_frame(self, frame: float) -> tuple[float, float]:
        seconds = round(self.seconds_of_frame(frame), 4)
        return seconds, round(self._timeline.beats_at(seconds), 4)


def key_at(keys: Sequence[KeySpan], seconds: float) -> Key | None:
    index = bisect_right(keys, seconds, key=lambda span: span.start_seconds)
    return keys[max(index - 1, 0)].key if keys else None


def expected_pitch_classes(analysis: Analysis, seconds: float) -> set[int]:
    """The notes of the key and of the chord at that time."""
    key = key_at(analysis.keys, seconds)
    expected = {step for step in range(12) if key and key.holds(step)}
    chord = analysis.chords[bisect_right(analysis.chords, seconds, key=lambda one: one.start_seconds) - 1]
    if chord.root:
        expected |= {
            (pitch_class_of(chord.root) + step) % 12 for step in CHORD_SHAPES[chord.quality].semitones
        }
    return expected


def velocities(notes: list[HeardNote], loudness: Floats) -> list[int]:
    """Relative to the recording's loud passages, on MIDI's usual square-law curve."""
    if not notes:
        return []
    frames = (np.array([round(note.start_frame) for note in notes])[:, None] + np.arange(1, 6)).clip(
        0, len(loudness) - 1
    )
    keys = (np.array([note.pitch for note in notes]) - LOWEST_PITCH).clip(0, PITCH_COUNT - 1)
    levels = loudness[frames, keys[:, None]].max(axis=1).astype(np.float64)
    return [int(velocity) for velocity in (LOUD_VELOCITY * np.sqrt(levels)).clip(12, 127).round()]
