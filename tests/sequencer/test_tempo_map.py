"""What the scripts' DAWs ask of the tempo map beyond what a MIDI file does."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leadline_exporters.sequencer.tempo_map import Host, TempoMap, quarters_per_bar
from tests.daw.made import analyses, made_analysis, suite, suites


@given(analyses())
def test_tempi_on_whole_quarters_still_meet_every_beat(analysis):
    """But for eighths, of which two share a tempo: there, the barlines."""
    tempo_map = TempoMap(analysis, Host(whole_quarters=True))
    assert all(change.quarters % 1 == 0 for change in tempo_map.tempi)
    first = tempo_map.grid_quarters_at(analysis.beats[0].time_seconds)
    for index, beat in enumerate(analysis.beats):
        met = not analysis.meter.counts_eighths or (
            beat.beat_in_bar == 1 and not _follows_barline(analysis, index)
        )
        seconds = tempo_map.seconds_at(first + index * analysis.meter.quarters_per_beat)
        assert seconds == pytest.approx(
            beat.time_seconds, abs=0.0096 if met else 0.4 * 60 / analysis.tempo_bpm
        )


def _follows_barline(analysis, index):
    return index and (index == 1 or analysis.beats[index - 1].beat_in_bar == 1)


@given(suites())
def test_a_sudden_change_between_quarters_needs_no_wild_tempo(analysis):
    tempi = TempoMap(analysis, Host(whole_quarters=True)).tempi
    assert [change for change in tempi[1:] if not 15 < change.bpm < 1200] == []


def test_steady_stretches_on_whole_quarters_return_to_their_own_tempo():
    found = [round(change.bpm, 6) for change in TempoMap(suite(), Host(whole_quarters=True)).tempi]
    assert [bpm for bpm in found if bpm in (140, 115, 120, 192)] == [140, 115, 120, 192]
    assert len(found) <= 7


@given(analyses() | suites(), st.floats(0, 9))
def test_the_map_can_end_exactly_on_a_given_barline(analysis, gap_seconds):
    end_seconds = analysis.beats[-1].time_seconds + gap_seconds
    tempo_map = TempoMap(analysis, Host(), barline_seconds=end_seconds)
    end_quarters = tempo_map.quarters_at(end_seconds)
    quarters, meter = [it for it in tempo_map.meters if it.quarters < end_quarters - 0.01][-1]
    bars = (end_quarters - quarters) / quarters_per_bar(meter)
    assert bars == pytest.approx(round(bars), abs=1e-5)


def test_a_beat_moved_by_hand_is_followed_although_the_tempo_is_steady():
    analysis = made_analysis(first=0, bpm=120)
    beats = list(analysis.beats)
    beats[8] = replace(beats[8], time_seconds=4.05)
    tempo_map = TempoMap(replace(analysis, beats=tuple(beats)), Host())
    assert [tempo_map.seconds_at(quarters) for quarters in (7, 8, 9)] == pytest.approx([3.5, 4.05, 4.5])
    assert tempo_map.tempi[-1].bpm == 120
