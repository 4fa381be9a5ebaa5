"""What the scripts' DAWs ask of the tempo map beyond what a MIDI file does."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leadline_exporters.sequencer.tempo_map import Host, TempoMap, quarters_per_bar
from tests.daw.made import analyses, made_analysis


@given(analyses())
def test_tempi_on_whole_quarters_still_meet_every_beat(analysis):
    tempo_map = TempoMap(analysis, Host(whole_quarters=True))
    assert all(change.quarters % 1 == 0 for change in tempo_map.tempi)
    first = tempo_map.grid_quarters_at(analysis.beats[0].time_seconds)
    places = [first + index * analysis.meter.quarters_per_beat for index in range(len(analysis.beats))]
    wanted = [beat.time_seconds for beat in analysis.beats]
    assert list(map(tempo_map.seconds_at, places)) == pytest.approx(wanted, abs=0.0096)


@given(analyses(), st.floats(0, 9))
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
