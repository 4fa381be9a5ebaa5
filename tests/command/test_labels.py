from dataclasses import replace

import mir_eval
import pytest

from leadline import Analysis, F0Curve, Meter, OptionError, Part
from leadline.storage.saved import loads
from leadline_exporters import ExportOptions, export


def test_labels_are_read_back_by_mir_eval(analysis, tmp_path):
    files = export(analysis, "labels")
    paths = {suffix: str(tmp_path / f"tune{suffix}") for suffix in files}
    for suffix, data in files.items():
        (tmp_path / f"tune{suffix}").write_bytes(data)

    times, places = mir_eval.io.load_labeled_events(paths[".beats"])
    assert (list(times[:3]), "".join(places)) == ([0.5, 1.0, 1.5], "412341234")
    assert (files[".bpm"], files[".feel"]) == (b"120.00\n", b"straight\n")
    assert mir_eval.io.load_key(paths[".key"]) == "F major"
    spans, labels = mir_eval.io.load_labeled_intervals(paths[".chords.lab"])
    assert (spans[2].tolist(), labels) == ([2.0, 3.75], ["N", "F:maj", "Bb:maj/3", "C:7"])
    seconds, frequencies_hz = mir_eval.io.load_time_series(paths[".f0"])
    assert (seconds.tolist(), frequencies_hz.tolist()) == ([1.0, 1.01, 1.02], [433.7, 0.0, 0.0])
    assert list(mir_eval.io.load_valued_intervals(paths[".melody.lab"])[1]) == [68.75, 72.0]
    assert files[".notes.lab"] == b"1.000\t1.500\t69\n1.500\t2.500\t72\n"


@pytest.mark.parametrize(
    ("step_seconds", "row_seconds", "rows_hz"),
    [(0.02, 0.01, [220, 440, 880, 0, 0, 110, 110]), (0.005, 0.005, [220, 880, 0, 110])],
)
def test_the_pitch_has_a_row_at_least_every_ten_milliseconds(step_seconds, row_seconds, rows_hz):
    curve = F0Curve(0.0, step_seconds, (220.0, 880.0, 0.0, 110.0))
    lines = export(Analysis(melody_f0=curve), "labels")[".f0"].decode().splitlines()
    assert lines == [f"{row * row_seconds:.3f}\t{hz:.3f}" for row, hz in enumerate(rows_hz)]


def test_the_rows_of_a_note_last_as_long_as_its_frames():
    curve = F0Curve(0.0, 0.02, (0.0, 0.0, 440.0, 440.0, 440.0, 0.0))
    assert export(Analysis(melody_f0=curve), "labels")[".f0"].count(b"440.000") == 6


def test_a_compound_meter_is_labelled_swing(analysis):
    assert export(replace(analysis, meter=Meter(12, 8)), "labels")[".feel"] == b"swing\n"


def test_a_part_that_was_not_analysed_has_no_file(analysis):
    assert set(export(replace(analysis, parts=(Part.TEMPO,)), "labels")) == {".beats", ".bpm", ".feel"}


def test_a_part_that_found_nothing_has_an_empty_file():
    files = export(Analysis(), "labels")
    assert {suffix for suffix, data in files.items() if data} == {".bpm", ".feel"}
    assert len(files) == 8


def test_json_loads_back_equal_and_keeps_a_given_title(analysis):
    assert loads(export(analysis, "json")[".leadline.json"]) == analysis
    retitled = export(analysis, "json", ExportOptions(title="第一夜"))[".leadline.json"]
    assert loads(retitled) == replace(analysis, title="第一夜")


def test_an_unknown_format_lists_the_known_ones(analysis):
    with pytest.raises(OptionError, match=r"one of musicxml, .* not 'mp3'"):
        export(analysis, "mp3")
