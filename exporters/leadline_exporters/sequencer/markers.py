"""The chords and the sections as a DAW's markers or regions."""

from typing import NamedTuple

from leadline.music.analysis import Analysis, Chord, Section
from leadline.music.titles import section_titles
from leadline_exporters.sequencer.tempo_map import TempoMap, ticks_of

# By letter, so that repeats look alike. The REAPER script knows its earlier regions by them, so they stay.
SECTION_COLOURS = ("#d9822b", "#3d9970", "#c94f6d", "#8e6bbf", "#b5a227", "#2aa1a8", "#a9714b", "#7f8c8d")


class ChordMarker(NamedTuple):
    start_ticks: int
    end_ticks: int
    chord: Chord


class SectionMarker(NamedTuple):
    start_ticks: int
    end_ticks: int
    title: str
    colour: str
    letter: str


def chord_markers(analysis: Analysis, tempo_map: TempoMap) -> list[ChordMarker]:
    markers = [ChordMarker(*_ticks(chord, tempo_map), chord) for chord in analysis.chords]
    return [marker for marker in markers if marker.end_ticks > marker.start_ticks]


def section_markers(analysis: Analysis, tempo_map: TempoMap) -> list[SectionMarker]:
    """A letter stands in brackets, or it would read as a chord among the chords' markers."""
    markers = [
        SectionMarker(
            *_ticks(section, tempo_map),
            f"[{title}]" if title == section.letter else title,
            SECTION_COLOURS[(ord(section.letter[0]) - ord("A")) % len(SECTION_COLOURS)],
            section.letter[0],
        )
        for section, title in zip(analysis.sections, section_titles(analysis.sections), strict=True)
    ]
    return [marker for marker in markers if marker.end_ticks > marker.start_ticks]


def _ticks(span: Chord | Section, tempo_map: TempoMap) -> tuple[int, int]:
    start, end = map(tempo_map.grid_quarters_at, (span.start_seconds, span.end_seconds))
    return ticks_of(start), ticks_of(end)
