import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leadline.music.analysis import Analysis, Chord, Note, Part
from leadline.music.theory import ChordQuality
from leadline_exporters import ExportOptions, export
from leadline_exporters.text.chords_csv import read_chords_csv

NAMES = ["Do", "Do#", "Re", "Re#", "Mi", "Fa", "Fa#", "Sol", "Sol#", "La", "La#", "Si"]


def note(first_frame, frame_count, pitch, velocity=80, **fields):
    start, end = first_frame / 8, (first_frame + frame_count) / 8
    return Note(start, end, 2 * start, 2 * end, pitch, velocity, **fields)


def chord(start, end, root, quality, bass=None):
    return Chord(start, end, 2 * start, 2 * end, root, ChordQuality(quality), bass or root, 0.9)


def text(analysis, format_name, suffix=None, **options):
    files = export(analysis, format_name, ExportOptions(**options))
    return files[suffix or f".{format_name}.txt"].decode()


def read_voice(line):
    pitches = []
    for token in line.split(" "):
        name, count = token.split("*")
        letters = name.rstrip("-0123456789")
        pitch = None if name == "Rest" else 60 + 12 * int(name[len(letters) :]) + NAMES.index(letters)
        pitches += [pitch] * int(count)
    return pitches


def test_frames_merge_equal_notes_but_not_their_octaves():
    melody = (note(0, 1, 43), note(1, 1, 60), note(2, 2, 60), note(4, 1, 72), note(7, 2, 59))
    analysis = Analysis(duration_seconds=1.25, melody=melody)
    assert text(analysis, "frames") == "Sol-2*1 Do0*3 Do1*1 Rest*2 Si-1*2 Rest*1\n"


def test_further_voices_are_the_strongest_other_notes():
    melody = (note(0, 2, 72, 40),)
    analysis = Analysis(
        duration_seconds=0.5, melody=melody, notes=(*melody, note(0, 4, 48, 60), note(0, 1, 64, 90))
    )
    assert text(analysis, "frames", voices=3) == "Do1*2 Rest*2\nMi0*1 Do-1*3\nDo-1*1 Rest*3\n"


def test_an_analysis_limited_to_one_part_still_fills_the_text():
    notes = (note(0, 2, 60),)
    assert text(Analysis(duration_seconds=0.25, notes=notes, parts=(Part.NOTES,)), "frames") == "Do0*2\n"
    melody_only = Analysis(duration_seconds=0.25, melody=notes, parts=(Part.MELODY,))
    assert text(melody_only, "frame-table") == "40 0 0 0 0 0 0 0\n" * 2


def test_frame_ms_sets_the_frame_of_every_format():
    analysis = Analysis(duration_seconds=1.0, melody=(note(0, 4, 69),))
    assert text(analysis, "frames", frame_ms=50) == "La0*10 Rest*10\n"
    assert text(analysis, "frame-table", frame_ms=500) == "0 0 0 0 0 0 0 0\n" * 2
    assert text(analysis, "csv", ".chords.csv", frame_ms=500) == "N.C.,N.C.\n"


def test_the_frame_table_keeps_the_eight_strongest_piano_keys():
    crowd = [note(0, 1, 60 + n, 10 + n) for n in range(10)]
    edges = [note(1, 1, pitch, velocity) for pitch, velocity in ((21, 50), (108, 60), (108, 40), (109, 99))]
    table = text(Analysis(duration_seconds=0.25, notes=(*crowd, *edges)), "frame-table")
    assert table == "49 48 47 46 45 44 43 42\n88 1 0 0 0 0 0 0\n"


def test_multi_pitch_rows():
    notes = (note(1, 1, 57, 50, confidence=0.5), note(1, 1, 69, 90, cents=-20.0))
    table = text(Analysis(duration_seconds=0.25, notes=notes), "csv", ".multi_pitch.csv", frame_ms=125)
    header, *rows = csv.reader(io.StringIO(table))
    assert len(header) == 9
    assert [float(cell) for cell in rows[0]] == [0] * 9
    assert [float(cell) for cell in rows[1]] == pytest.approx([0.125, 434.95, 220, 0, 0, 1, 0.5, 0, 0])


def test_the_chords_row_reads_back_on_the_same_clock():
    chords = (chord(0, 2, "C", "major", "E"), chord(2, 3, "", "no_chord"), chord(3, 6, "Bb", "minor7"))
    row = text(Analysis(duration_seconds=6.0, chords=chords), "csv", ".chords.csv")
    assert next(csv.reader([row])) == ["C/E"] * 47 + ["N.C."] * 23 + ["Bbm7"] * 71
    read = read_chords_csv(row.encode(), title="", frame_ms=None).chords
    assert [found.symbol for found in read] == ["C/E", "N.C.", "Bbm7"]
    assert [found.end_seconds for found in read] == pytest.approx([2, 3, 6], abs=0.022)


def test_an_empty_analysis_is_one_silent_frame():
    assert text(Analysis(), "frames", voices=2) == "Rest*1\nRest*1\n"


@settings(derandomize=True, deadline=None)
@given(st.lists(st.none() | st.integers(0, 127), min_size=1, max_size=40))
def test_frames_read_back_as_the_melody(pitches):
    melody = tuple(note(frame, 1, pitch) for frame, pitch in enumerate(pitches) if pitch is not None)
    line = text(Analysis(duration_seconds=len(pitches) / 8, melody=melody), "frames")
    assert read_voice(line.rstrip("\n")) == pitches
