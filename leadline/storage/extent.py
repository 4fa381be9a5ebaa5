"""The grid of an analysis from outside, checked, and the times and places that it allows."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NoReturn

from leadline.errors import SavedAnalysisError
from leadline.music.analysis import Analysis, Beat, Chord, Note, PedalSpan, Section, Word
from leadline.music.meter import Meter
from leadline.music.timeline import Timeline
from leadline.storage.plain import shown

MAX_SECONDS = 24 * 3600.0
# Rounding and a fitted grid may put a time just outside the file, and a last bar may run past its end.
EARLIEST_SECONDS = -0.1
OVERHANG_SECONDS = 30.0
# A MIDI tempo cannot hold a beat of over 16.7 s.
SHORTEST_BEAT_SECONDS, LONGEST_BEAT_SECONDS = 0.1, 15.0
MAX_BEATS_PER_BAR = 32


class Extent:
    """The times and places that an analysis may name. Building it checks the duration and the grid."""

    def __init__(self, analysis: Analysis) -> None:
        check_within("duration_seconds", analysis.duration_seconds, 0, MAX_SECONDS)
        self.latest_seconds = analysis.duration_seconds + OVERHANG_SECONDS
        _check_meter("meter", analysis.meter)
        for index, beat in enumerate(analysis.beats):
            self.check_seconds(f"beats[{index}].time_seconds", beat.time_seconds)
            check_within(f"beats[{index}].beat_in_bar", beat.beat_in_bar, 1, MAX_BEATS_PER_BAR)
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
            refuse(field, f"from 0 to duration_seconds ({duration})", seconds)

    def check_place(self, field: str, beats: float) -> None:
        if not self.earliest_beats <= beats <= self.latest_beats:
            last = self.timeline.beats_at(self.latest_seconds - OVERHANG_SECONDS)
            refuse(field, f"within the recording ({self.timeline.beats_at(0.0):.2f} to {last:.2f})", beats)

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


def refuse(field: str, allowed: str, value: object) -> NoReturn:
    raise SavedAnalysisError(f"{field} must be {allowed}, not {shown(value)}")


def check_within(field: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        refuse(field, f"from {least:.8g} to {most:.8g}", value)


def _check_meter(field: str, meter: Meter) -> None:
    if meter.denominator not in (2, 4, 8):
        refuse(f"{field}.denominator", "2, 4 or 8", meter.denominator)
    check_within(f"{field}.numerator", meter.numerator, 1, MAX_BEATS_PER_BAR)
    if meter.grouping and meter.denominator != 8:
        raise SavedAnalysisError(f"{field}.grouping is only for a denominator of 8")
    if meter.grouping and (min(meter.grouping) < 1 or sum(meter.grouping) != meter.numerator):
        groups = "+".join(map(str, meter.grouping))
        refuse(f"{field}.grouping", f"groups that add up to {meter.numerator}", groups)


def _check_grid(beats: Sequence[Beat], meter: Meter) -> None:
    if beats:
        check_within("beats[0].bar", beats[0].bar, 0, 10_000)
    bar_lengths = []
    for index, (before, beat) in enumerate(pairwise(beats), 1):
        if not SHORTEST_BEAT_SECONDS <= beat.time_seconds - before.time_seconds <= LONGEST_BEAT_SECONDS:
            gap = f"{SHORTEST_BEAT_SECONDS:g} to {LONGEST_BEAT_SECONDS:g} s"
            allowed = f"{gap} after the beat before it ({before.time_seconds:g})"
            refuse(f"beats[{index}].time_seconds", allowed, beat.time_seconds)
        if beat.beat_in_bar not in (1, before.beat_in_bar + 1):
            refuse(f"beats[{index}].beat_in_bar", f"1 or {before.beat_in_bar + 1}", beat.beat_in_bar)
        if beat.bar != (bar := before.bar + (beat.beat_in_bar == 1)):
            refuse(f"beats[{index}].bar", str(bar), beat.bar)
        if beat.beat_in_bar == 1:
            bar_lengths.append(before.beat_in_bar)
    # Barlines come from the beats, so an edit of the meter alone would otherwise do nothing, silently.
    if len(bar_lengths) > 2 and meter.beats_per_bar not in bar_lengths:
        raise SavedAnalysisError(
            f"meter {meter} fits none of the bars in beats; renumber them, or analyse again with that meter"
        )
