from dataclasses import replace

from leadline import Analysis, Beat, ChordQuality, Meter, Section
from leadline_cli.chart import chord_chart
from tests.command.conftest import chord, seconds_at
from tests.daw.made import suite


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


def test_each_section_starts_a_line_and_names_the_chord_that_it_starts_on(analysis):
    """The second section is off its barline, as one corrected by hand may be."""
    sections = (Section(1.0, 3.2, 1.0, 5.4, "A", "verse"), Section(3.2, 5.0, 5.4, 9.0, "B"))
    assert chord_chart(replace(analysis, sections=sections)).splitlines()[5:] == [
        "Form   A B",
        "",
        "0 |                N.C. |",
        "",
        "[Verse] 0:01.0",
        "1 | F    -    Bb/D -    |",
        "",
        "[B] 0:03.2",
        "2 | Bb/D -,C7 -    -    |",
    ]


def test_changes_of_tempo_and_meter_are_listed_and_sections_need_no_chords():
    lines = chord_chart(replace(suite(), chords=())).splitlines()
    assert "Tempo  140.00 BPM, steady in stretches" in lines
    assert "Tempi  140.00 from 0:00.3, 230.00 from 0:03.7, 80.00 from 0:09.2, 96.00 from 0:12.2" in lines
    assert "Meters 4/4 from 0:00.3, 2+2+3/8 from 0:03.7, 6/8 from 0:09.2, 2/2 from 0:12.2" in lines
    assert lines[-2:] == ["[Verse 2] 0:09.2, bars 6 to 7", "[C] 0:12.2, bars 8 to 9"]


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
