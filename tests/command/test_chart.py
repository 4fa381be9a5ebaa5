from dataclasses import replace

from leadline import Analysis, Beat, ChordQuality, Meter
from leadline_cli.chart import chord_chart
from tests.command.conftest import chord, seconds_at


def test_the_chart_shows_a_pickup_held_chords_and_a_push(analysis):
    assert chord_chart(analysis).splitlines() == [
        "Title  Tune",
        "Tempo  120.00 BPM (or 60.00), steady",
        "Meter  4/4",
        "Feel   straight",
        "Key    F major",
        "",
        "0 |          N.C. |",
        "1 | F - Bb/D -    |  2 | - -,C7 - - |",
    ]


def test_long_symbols_get_fewer_bars_a_line_and_short_bars_fewer_cells():
    places = [(bar, place) for bar, count in enumerate([3, 2, 3, 3], 1) for place in range(1, count + 1)]
    chords = [chord(at, at + 1, ("F#", "Bb")[at % 2], ChordQuality.HALF_DIMINISHED, "C#") for at in range(11)]
    beats = [Beat(seconds_at(index), *place) for index, place in enumerate(places)]
    lines = chord_chart(Analysis(meter=Meter(3, 4), beats=tuple(beats), chords=tuple(chords))).splitlines()
    assert [len(cells.split()) for line in lines[-2:] for cells in line.split("|")[1::2]] == [3, 2, 3, 3]


def test_without_a_pulse_chords_are_listed_by_time(analysis):
    lines = chord_chart(replace(analysis, beats=(), tempo_bpm=0.0)).splitlines()
    assert lines[1] == "Tempo  no pulse found"
    assert lines[-2:] == [" 0:02.0  Bb/D", " 0:03.8  C7"]
