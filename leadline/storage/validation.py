"""Checks an analysis from outside, so that exporters can trust it. Each refusal names the field."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NoReturn

from leadline.errors import SavedAnalysisError
from leadline.music.analysis import Analysis, Beat, Chord, F0Curve, Note, PedalSpan, Section, Word
from leadline.music.meter import Meter
from leadline.music.theory import NOTE_NAME, ChordQuality, Key
from leadline.music.timeline import Timeline
from leadline.storage.plain import shown

NOTE_LISTS = ("melody", "bass", "notes")
MAX_SECONDS = 24 * 3600.0
MAX_RECORDS = 2_000_000
# Rounding and a fitted grid may put a time just outside the file, and a last bar may run past its end.
EARLIEST_SECONDS = -0.1
OVERHANG_SECONDS = 30.0
# A MIDI tempo cannot hold a beat of over 16.7 s.
SHORTEST_BEAT_SECONDS, LONGEST_BEAT_SECONDS = 0.1, 15.0
MAX_BEATS_PER_BAR = 32
MAX_RECORDS_PER_SECOND = 200
MAX_MEAN_POLYPHONY = 128
MAX_TEXT_CHARACTERS = 100_000
MAX_WORD_CHARACTERS = 100
_ROUNDING = 0.002


def check_analysis(analysis: Analysis) -> None:
    """Raise `SavedAnalysisError` for what is impossible, or out of all proportion to the duration."""
    extent = Extent(analysis)
    _check_summary(analysis)
    for name in ("keys", "chords", *NOTE_LISTS, "tempos", "sections", "words", "pedal"):
        count, most = len(getattr(analysis, name)), MAX_RECORDS_PER_SECOND * extent.latest_seconds
        _within(f"the number of {name}", count, 0, min(most, MAX_RECORDS))
    for index, span in enumerate(analysis.keys):
        extent.check_seconds(f"keys[{index}].start_seconds", span.start_seconds)
        extent.check_place(f"keys[{index}].start_beats", span.start_beats)
        _check_key(f"keys[{index}].key.tonic", span.key)
    for index, chord in enumerate(analysis.chords):
        _check_chord(f"chords[{index}]", chord, extent)
    _check_succession("keys", analysis.keys, "start")
    _check_succession("chords", analysis.chords, "end")
    for name in NOTE_LISTS:
        _check_notes(name, getattr(analysis, name), extent)
    _check_curve(analysis.melody_f0, extent)
    for index, tempo in enumerate(analysis.tempos):
        extent.check_seconds(f"tempos[{index}].start_seconds", tempo.start_seconds)
        extent.check_place(f"tempos[{index}].start_beats", tempo.start_beats)
        _check_tempo(f"tempos[{index}].tempo_bpm", tempo.tempo_bpm)
    for index, section in enumerate(analysis.sections):
        _check_section(f"sections[{index}]", section, extent)
    for index, word in enumerate(analysis.words):
        _check_word(f"words[{index}]", word, extent)
    for index, pedal in enumerate(analysis.pedal):
        extent.check_span(f"pedal[{index}]", pedal)
    _check_succession("tempos", analysis.tempos, "start")
    _check_succession("sections", analysis.sections, "end")
    _check_succession("words", analysis.words, "start")
    _check_succession("pedal", analysis.pedal, "end")


class Extent:
    """The times and places that an analysis may name. Building it checks the duration and the grid."""

    def __init__(self, analysis: Analysis) -> None:
        _within("duration_seconds", analysis.duration_seconds, 0, MAX_SECONDS)
        self.latest_seconds = analysis.duration_seconds + OVERHANG_SECONDS
        _check_meter("meter", analysis.meter)
        for index, beat in enumerate(analysis.beats):
            self.check_seconds(f"beats[{index}].time_seconds", beat.time_seconds)
            _within(f"beats[{index}].beat_in_bar", beat.beat_in_bar, 1, MAX_BEATS_PER_BAR)
            if beat.meter:
                _check_meter(f"beats[{index}].meter", beat.meter)
                if index and beat.beat_in_bar != 1:
                    raise SavedAnalysisError(f"beats[{index}].meter belongs on the first beat of its bar")
        _check_grid(analysis.beats, analysis.meter)
        self.timeline = Timeline(analysis.beats, analysis.meter)
        self.earliest_beats = self.timeline.beats_at(0.0) - 2
        self.latest_beats = self.timeline.beats_at(self.latest_seconds) + 2

    def check_seconds(self, field: str, seconds: float) -> None:
        if not EARLIEST_SECONDS <= seconds <= self.latest_seconds:
            duration = shown(self.latest_seconds - OVERHANG_SECONDS)
            _refuse(field, f"from 0 to duration_seconds ({duration})", seconds)

    def check_place(self, field: str, beats: float) -> None:
        if not self.earliest_beats <= beats <= self.latest_beats:
            last = self.timeline.beats_at(self.latest_seconds - OVERHANG_SECONDS)
            _refuse(field, f"within the recording ({self.timeline.beats_at(0.0):.2f} to {last:.2f})", beats)

    def check_span(self, field: str, span: Chord | Note | Section | Word | PedalSpan) -> None:
        self.check_seconds(f"{field}.start_seconds", span.start_seconds)
        self.check_seconds(f"{field}.end_seconds", span.end_seconds)
        self.check_place(f"{field}.start_beats", span.start_beats)
        self.check_place(f"{field}.end_beats", span.end_beats)
        if span.end_seconds < span.start_seconds or span.end_beats < span.start_beats:
            raise SavedAnalysisError(
                f"{field} ends (end_seconds {span.end_seconds:g}, end_beats {span.end_beats:g}) before it "
                f"starts (start_seconds {span.start_seconds:g}, start_beats {span.start_beats:g})"
            )


def _refuse(field: str, allowed: str, value: object) -> NoReturn:
    raise SavedAnalysisError(f"{field} must be {allowed}, not {shown(value)}")


def _within(field: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        _refuse(field, f"from {least:.8g} to {most:.8g}", value)


def _check_summary(analysis: Analysis) -> None:
    _within("tuning_cents", analysis.tuning_cents, -100, 100)
    if analysis.tempo_bpm or len(analysis.beats) > 1:
        _check_tempo("tempo_bpm", analysis.tempo_bpm)
    _within("alternative_tempo_bpm", analysis.alternative_tempo_bpm, 0, 120 / SHORTEST_BEAT_SECONDS)
    _within("the number of parts", len(analysis.parts), 0, 100)
    _check_text("title", analysis.title, 0, MAX_TEXT_CHARACTERS)
    _check_text("warnings", " ".join(analysis.warnings), 0, MAX_TEXT_CHARACTERS)
    if not re.fullmatch(r"([A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})?)?", analysis.language):
        _refuse("language", "a code such as en", analysis.language)


def _check_text(field: str, text: str, shortest: int, longest: int) -> None:
    _within(f"the length of {field}", len(text), shortest, longest)
    if half_character := re.search(r"[\ud800-\udfff]", text):
        _refuse(field, "valid Unicode", half_character[0])


def _check_tempo(field: str, tempo_bpm: float) -> None:
    _within(field, tempo_bpm, 60 / LONGEST_BEAT_SECONDS, 60 / SHORTEST_BEAT_SECONDS)


def _check_meter(field: str, meter: Meter) -> None:
    if meter.denominator not in (2, 4, 8):
        _refuse(f"{field}.denominator", "2, 4 or 8", meter.denominator)
    _within(f"{field}.numerator", meter.numerator, 1, MAX_BEATS_PER_BAR)
    if meter.grouping and meter.denominator != 8:
        raise SavedAnalysisError(f"{field}.grouping is only for a denominator of 8")
    if meter.grouping and (min(meter.grouping) < 1 or sum(meter.grouping) != meter.numerator):
        groups = "+".join(map(str, meter.grouping))
        _refuse(f"{field}.grouping", f"groups that add up to {meter.numerator}", groups)


def _check_section(field: str, section: Section, extent: Extent) -> None:
    extent.check_span(field, section)
    _within(f"{field}.confidence", section.confidence, 0, 1 + _ROUNDING)
    if not re.fullmatch(r"[A-Z]{1,3}[0-9]{0,2}'{0,3}", section.letter):
        _refuse(f"{field}.letter", "a capital such as A, B2 or A'", section.letter)


def _check_word(field: str, word: Word, extent: Extent) -> None:
    extent.check_span(field, word)
    _within(f"{field}.confidence", word.confidence, 0, 1 + _ROUNDING)
    _within(f"{field}.line", word.line, 1, MAX_RECORDS)
    _check_text(f"{field}.text", word.text, 1, MAX_WORD_CHARACTERS)
    _within(f"the number of {field}.syllables", len(word.syllables), 0, MAX_WORD_CHARACTERS)
    _check_text(f"{field}.syllables", "".join(one.text for one in word.syllables), 0, MAX_WORD_CHARACTERS)
    for index, syllable in enumerate(word.syllables):
        extent.check_seconds(f"{field}.syllables[{index}].start_seconds", syllable.start_seconds)
        extent.check_seconds(f"{field}.syllables[{index}].end_seconds", syllable.end_seconds)


def _check_grid(beats: Sequence[Beat], meter: Meter) -> None:
    if beats:
        _within("beats[0].bar", beats[0].bar, 0, 10_000)
    bar_lengths = []
    for index, (before, beat) in enumerate(pairwise(beats), 1):
        if not SHORTEST_BEAT_SECONDS <= beat.time_seconds - before.time_seconds <= LONGEST_BEAT_SECONDS:
            gap = f"{SHORTEST_BEAT_SECONDS:g} to {LONGEST_BEAT_SECONDS:g} s"
            allowed = f"{gap} after the beat before it ({before.time_seconds:g})"
            _refuse(f"beats[{index}].time_seconds", allowed, beat.time_seconds)
        if beat.beat_in_bar not in (1, before.beat_in_bar + 1):
            _refuse(f"beats[{index}].beat_in_bar", f"1 or {before.beat_in_bar + 1}", beat.beat_in_bar)
        if beat.bar != (bar := before.bar + (beat.beat_in_bar == 1)):
            _refuse(f"beats[{index}].bar", str(bar), beat.bar)
        if beat.beat_in_bar == 1:
            bar_lengths.append(before.beat_in_bar)
    # Barlines come from the beats, so an edit of the meter alone would otherwise do nothing, silently.
    if len(bar_lengths) > 2 and meter.beats_per_bar not in bar_lengths:
        raise SavedAnalysisError(
            f"meter {meter} fits none of the bars in beats; renumber them, or analyse again with that meter"
        )


def _check_note_name(field: str, name: str) -> None:
    if not NOTE_NAME.fullmatch(name):
        _refuse(field, "a note name such as C, F# or Bb", name)


def _check_key(field: str, key: Key) -> None:
    _check_note_name(field, key.tonic)
    if abs(key.sharps) > 7:
        _refuse(field, f"that of a {key.mode} key with at most 7 sharps or flats", key.tonic)


def _check_chord(field: str, chord: Chord, extent: Extent) -> None:
    extent.check_span(field, chord)
    _within(f"{field}.confidence", chord.confidence, 0, 1 + _ROUNDING)
    if chord.quality != ChordQuality.NO_CHORD:
        _check_note_name(f"{field}.root", chord.root)
        _check_note_name(f"{field}.bass", chord.bass or chord.root)


def _check_succession(name: str, records: Sequence[object], edge_before: str) -> None:
    for index, (before, record) in enumerate(pairwise(records), 1):
        for unit in ("seconds", "beats"):
            start, least = getattr(record, f"start_{unit}"), getattr(before, f"{edge_before}_{unit}")
            if start < least - _ROUNDING:
                raise SavedAnalysisError(
                    f"{name}[{index}] starts (start_{unit} {start:g}) before "
                    f"{name}[{index - 1}] {edge_before}s ({edge_before}_{unit} {least:g})"
                )


def _check_notes(name: str, notes: Sequence[Note], extent: Extent) -> None:
    for index, note in enumerate(notes):
        field = f"{name}[{index}]"
        extent.check_span(field, note)
        _within(f"{field}.pitch", note.pitch, 0, 127)
        _within(f"{field}.velocity", note.velocity, 1, 127)
        _within(f"{field}.cents", note.cents, -1200, 1200)
        _within(f"{field}.confidence", note.confidence, 0, 1 + _ROUNDING)
    # Exporters do work for every frame or bar that each note lasts.
    polyphony = max(
        sum(note.end_seconds - note.start_seconds for note in notes) / extent.latest_seconds,
        sum(note.end_beats - note.start_beats for note in notes)
        / (extent.latest_beats - extent.earliest_beats),
    )
    _within(f"the mean number of {name} sounding at once", polyphony, 0, MAX_MEAN_POLYPHONY)


def _check_curve(curve: F0Curve, extent: Extent) -> None:
    extent.check_seconds("melody_f0.start_seconds", curve.start_seconds)
    _within("melody_f0.step_seconds", curve.step_seconds, 0.001, 10)
    most = (extent.latest_seconds - curve.start_seconds) // curve.step_seconds
    _within("the number of melody_f0.frequencies_hz", len(curve.frequencies_hz), 0, most)
    for index, frequency_hz in enumerate(curve.frequencies_hz):
        if frequency_hz and not 8 <= frequency_hz <= 20_000:
            _refuse(f"melody_f0.frequencies_hz[{index}]", "0, or from 8 to 20000", frequency_hz)
