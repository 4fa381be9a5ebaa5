"""Parts for instruments, the bass line, clefs, and a piano's voices."""

import shutil
from dataclasses import replace
from importlib.resources import files

import pytest

from leadline import Analysis, OptionError
from leadline.music.analysis import NoteSource
from leadline_exporters.notation import engraving, musicxml
from leadline_exporters.options import ExportOptions
from tests.notation.sheets import analysis_of, pitches, quarters, rhythm, score_of, symbols

TUNE = analysis_of(quarters(60, 64, 67, 69), [(0, 4, "C")])


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        *(("alto sax", "alto-sax"), ("Tenor Saxophone", "tenor-sax"), ("bari_sax", "baritone-sax")),
        *(("B♭", "bb"), ("e-flat", "eb"), ("in F", "f"), ("Bb trumpet", "trumpet"), ("horn in F", "horn")),
    ],
)
def test_instruments_are_named_as_players_name_them(typed, name):
    assert ExportOptions(instrument=typed).instrument == name


def test_an_instrument_in_another_key_is_refused_with_the_choices():
    with pytest.raises(OptionError, match=r"alto-sax.*not 'clarinet in A'"):
        ExportOptions(instrument="clarinet in A")


@pytest.mark.parametrize(
    ("instrument", "first", "sounding", "sign"),
    [
        ("trumpet", "D4", -2, "G"),
        ("tenor sax", "D5", -14, "G"),
        ("alto sax", "A4", -9, "G"),
        ("baritone sax", "A4", -21, "G"),
        ("horn", "G4", -7, "G"),
        ("piccolo", "C5", 12, "G"),
        ("viola", "C4", 0, "C"),
        ("tuba", "C2", 0, "F"),
    ],
)
def test_each_instrument_has_its_own_octave(instrument, first, sounding, sign):
    score = score_of(TUNE, instrument=instrument)
    chromatic, octaves = (int(score.findtext(f".//{tag}", "0")) for tag in ("chromatic", "octave-change"))
    assert (pitches(score)[0], chromatic + 12 * octaves, score.findtext(".//sign")) == (first, sounding, sign)


def test_the_bass_line_is_printed_under_the_chords():
    score = score_of(replace(TUNE, bass=analysis_of(quarters(36, 43, 48, 43)).melody), score="bass")
    assert (pitches(score), score.findtext(".//sign")) == (["C2", "G2", "C3", "G2"], "F")
    assert symbols(score) == [(1, 0, "C")]


def test_a_solo_far_above_the_singer_has_its_own_clef():
    song = analysis_of(quarters(*[48, 52] * 4, *[76, 79] * 4, *[48, 52] * 2))
    sources = {True: NoteSource.INSTRUMENT, False: NoteSource.VOICE}
    score = score_of(
        replace(song, melody=tuple(replace(n, source=sources[n.pitch > 60]) for n in song.melody))
    )
    assert [clef.findtext("clef-octave-change") for clef in score.iter("clef")] == ["-1", None, "-1"]


def test_a_note_held_over_moving_ones_has_its_own_voice():
    moving = [(index / 2, 0.45, pitch) for index, pitch in enumerate((64, 67, 69, 67) * 2)]
    score = score_of(analysis_of(notes=sorted([(0, 3.9, 76), (0, 3.9, 48), *moving])), score="piano")
    assert score.xpath("//note[voice=1]/stem/text()") == ["down"] * 8
    assert score.xpath("//note[voice=2]/*[self::type or self::stem or self::staff]/text()") == [
        "whole",
        "up",
        "1",
    ]


def test_a_chord_just_before_the_first_barline_makes_no_pickup_of_a_rest():
    score = score_of(analysis_of([(4, 3.9, 60)], [(3.5, 4.5, "C")]))
    assert (rhythm(score), symbols(score)) == ("1", [(1, 0, "C")])


def test_verovios_fonts_are_read_from_an_ascii_path(tmp_path, monkeypatch):
    shutil.copytree(str(files("verovio") / "data"), tmp_path / "José" / "data")
    monkeypatch.setattr(engraving, "files", lambda _: tmp_path / "José")
    # As on Windows, where the path reaches the C library in another encoding.
    load = engraving.verovio.toolkit.setResourcePath
    monkeypatch.setattr(
        engraving.verovio.toolkit, "setResourcePath", lambda *given: given[1].isascii() and load(*given)
    )
    assert 'class="clef"' in engraving.engrave(musicxml.render(Analysis(), ExportOptions()))[0]
