import itertools
import random

import pytest

from leadline import Feel
from tests.notation.sheets import analysis_of, legato, pitches, rhythm, score_of


@pytest.mark.parametrize(
    ("meter", "starts", "written"),
    [
        ("4/4", [0, 1.5, 4], "4. 8~ 2"),
        ("4/4", [0, 0.5, 1.5, 2.5, 4], "8 4 8~ 8 4."),
        ("4/4", [0, 1, 3, 4], "4 2 4"),
        ("4/4", [0, 1, 2.5, 3, 4], "4 4~ 8 8 4"),
        ("4/4", [0, 3.5, 8], "2.~ 8 8~ | 1"),
        ("4/4", [0, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.75, 4], "8. 16 16 16 16 16 16 8 16~ 4"),
        ("4/4", [0, 1 / 3, 2 / 3, 1, 2, 2 + 2 / 3, 3 + 1 / 3, 4], "t8 t8 t8 4 t4 t4 t4"),
        ("3/4", [0, 1.5, 2, 3, 6], "4. 8 4 | 2."),
        ("5/4", [0, 5], "2.~ 2"),
        ("6/8", [0, 2 / 3, 1, 4 / 3, 5 / 3, 2, 4], "4 8 8 8 8 | 2."),
        ("6/8", [0, 0.5, 2 / 3, 1, 2], "8. 16 8 4."),
        ("9/8", [0, 3], "2.~ 4."),
        ("12/8", [0, 4, 5, 7, 8], "1. | 4. 4.~ 4. 4."),
    ],
)
def test_rhythms_are_written_to_show_the_beat(meter, starts, written):
    melody = [(start, end - start - 0.04, 67) for start, end in itertools.pairwise(starts)]
    assert rhythm(score_of(analysis_of(melody, meter=meter, bpm=84))) == written


@pytest.mark.parametrize("seed", range(4))
def test_a_late_loose_singer_who_lets_go_early_gets_the_plain_rhythm(seed):
    chance = random.Random(seed)
    starts = [bar * 4 + beat for bar in range(8) for beat in (0, 1, 1.5, 2, 3)] + [32]
    melody = [
        (start + 0.13 + chance.uniform(-0.08, 0.08), length * chance.uniform(0.65, 0.85), pitch)
        for start, length, pitch in legato(starts)
    ]
    assert rhythm(score_of(analysis_of(melody, bpm=110))) == " | ".join(["4 8 8 4 4"] * 8)


def test_swung_eighths_are_written_straight_under_a_swing_mark_and_triplets_stay():
    starts = [0, 0.68, 1, 1.62, 2, 2.33, 2.67, 3, 3.7, 8]
    score = score_of(analysis_of(legato(starts), feel=Feel.SWING, bpm=132))
    assert rhythm(score) == "8 8 8 8 t8 t8 t8 8 8~ | 1"
    assert score.findtext(".//words").strip() == "Swing"


def test_a_breath_is_no_rest_but_a_silence_is():
    melody = [(0, 0.6, 60), (1, 0.7, 62), (2, 1.7, 64), (4, 0.9, 65), (7.5, 0.4, 67), (8, 1.8, 60)]
    assert rhythm(score_of(analysis_of(melody))) == "4 4 2 | 4 r4 r4 r8 8 | 2 r2"


def test_scoops_and_stray_blips_are_left_out():
    melody = [(0, 0.9, 60), (1, 0.12, 63), (1.12, 0.8, 64), (2, 1.9, 67), (5.3, 0.1, 80), (7, 0.9, 60)]
    score = score_of(analysis_of(melody))
    assert pitches(score) == ["C4", "E4", "G4", "C4"]
    assert rhythm(score) == "4 4 2 | r2 r4 4"


@pytest.mark.parametrize(
    ("meter", "starts", "beams"),
    [
        ("4/4", [0, 0.5, 1, 1.5, 2, 2.5, 3, 4], ["begin", "continue", "continue", "end", "begin", "end", ""]),
        ("4/4", [0, 0.75, 1, 1.5, 4], ["begin", "end+backward hook", "begin", "end", ""]),
        ("6/8", [third / 3 for third in range(7)], ["begin", "continue", "end"] * 2),
    ],
)
def test_beams_follow_the_meter(meter, starts, beams):
    score = score_of(analysis_of(legato(starts), meter=meter, bpm=80))
    assert ["+".join(note.xpath("beam/text()")) for note in score.iter("note")] == beams


def test_leading_silence_goes_and_an_upbeat_becomes_a_pickup():
    score = score_of(
        analysis_of(legato([10.5, 11, 12, 16]), [(0, 12, "N.C."), (12, 4, "C"), (16, 20, "N.C.")])
    )
    assert rhythm(score) == "8 4 | 1"
    assert [(bar.get("number"), bar.get("implicit")) for bar in score.iter("measure")] == [
        ("0", "yes"),
        ("1", "no"),
    ]
    assert score.xpath("//measure[last()]/barline/bar-style/text()") == ["light-heavy"]
    assert not score.xpath("//words")


def test_meter_and_key_changes_are_printed_where_they_happen():
    analysis = analysis_of(chords=[(0, 14, "G")], bars=[4, 2, 4, 4], keys=[(0, "G"), (9.7, "Fm")])
    bars = score_of(analysis).findall(".//measure")
    assert [bar.findtext(".//beats") for bar in bars] == ["4", "2", "4", None]
    assert [bar.findtext(".//fifths") for bar in bars] == ["1", None, None, "-4"]
