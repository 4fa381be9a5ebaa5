"""Melody, notes and the bass line, on audio with known answers."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from leadline.music.timeline import Timeline
from tests.decoders.hearing import analyse, share_found, silence
from tests.synth import SAMPLE_RATE_HZ, Song, bass_pitch, chord, tone


@pytest.fixture(scope="module")
def analysis(song):
    return analyse(song)


def test_the_melody_is_the_lead_line(song, analysis):
    assert share_found(analysis.melody, song.melody_notes) >= 0.9
    assert len(analysis.melody) <= 1.1 * len(song.melody_notes)


def test_the_bass_line_is_the_played_one(song, analysis):
    played = [(start, end, bass_pitch(symbol) + 12) for start, end, symbol in song.chord_spans]
    assert share_found(analysis.bass, played) >= 0.85


def test_every_note_has_its_time_and_its_place(analysis):
    timeline = Timeline(analysis.beats, analysis.meter)
    assert len(analysis.notes) > 50
    for note in analysis.notes + analysis.melody:
        assert timeline.seconds_at(note.start_beats) == pytest.approx(note.start_seconds, abs=0.001)


def test_the_melody_rests_when_the_tune_does():
    tune = tuple((beat, 0.9, (72, 76, 79, 76)[beat % 4]) for beat in range(32) if beat % 8 < 6)
    song = Song(melody=tune)
    assert len(analyse(song, only="melody").melody) == pytest.approx(len(tune), abs=2)


def test_vibrato_is_one_note_and_a_repeated_pitch_is_several():
    held = tone(69, 1.5, decay_seconds=9, vibrato_cents=50)
    repeated = [np.concatenate([tone(72, 0.35, decay_seconds=2), silence(0.03)])] * 3
    analysis = analyse(np.concatenate([silence(0.3), held, *repeated, silence(0.3)]), only="melody")
    assert [note.pitch for note in analysis.melody] == [69, 72, 72, 72]
    curve_hz = np.array(analysis.melody_f0.frequencies_hz[25:80])
    assert 50 < np.ptp(1200 * np.log2(curve_hz)) < 130


def test_a_tune_that_drifts_flat_keeps_its_intended_notes():
    meant = [60, 62, 64, 65, 67, 65, 64, 62] * 4
    sung = [tone(pitch - 0.8 * index / len(meant), 0.4, decay_seconds=4) for index, pitch in enumerate(meant)]
    assert [note.pitch for note in analyse(np.concatenate(sung), only="melody").melody] == meant


def test_single_notes_across_the_keyboard_have_no_ghosts():
    pitches = [24, 33, 45, 52, 60, 71, 84, 96, 105]
    samples = np.concatenate([part for pitch in pitches for part in (silence(0.2), tone(pitch, 0.6))])
    notes = analyse(samples, only="notes").notes
    assert [note.pitch for note in notes] == pitches
    assert [note.end_seconds - note.start_seconds for note in notes] == pytest.approx([0.6] * 9, abs=0.1)


def test_louder_notes_have_higher_velocity():
    samples = np.concatenate([level * chord([60, 64, 67], 0.7) for level in (0.15, 0.4, 1.0)])
    soft, medium, loud = (note.velocity for note in analyse(samples, only="notes").notes if note.pitch == 64)
    assert soft + 10 < medium < loud - 10


def test_drums_alone_give_beats_but_no_notes_and_say_why():
    analysis = analyse(Song(melody_level=0, chord_level=0, bass_level=0))
    assert analysis.tempo_bpm == 120
    assert analysis.notes == analysis.melody == ()
    assert any("drums" in warning for warning in analysis.warnings)


def test_blocks_leave_no_seam_and_threads_no_trace():
    from leadline.audio import AudioInput
    from leadline.options import AnalysisOptions
    from leadline.pipeline import run_analysis

    source = AudioInput(np.concatenate([silence(17), tone(67, 6, decay_seconds=20)]), sample_rate_hz=22_050)
    alone, shared = (run_analysis(source, AnalysisOptions(), threads=count) for count in (1, 3))
    assert alone == shared
    assert [(note.pitch, round(note.end_seconds)) for note in alone.notes + alone.melody] == [(67, 23)] * 2


@pytest.mark.parametrize(
    ("tonic", "partials", "key"), [(28, 8, "E major"), (91, 1, "G major")], ids=["bass", "whistle"]
)
def test_a_lone_instrument_is_the_melody_in_any_register(tonic, partials, key):
    pitches = [tonic + step for step in (0, 4, 7, 4, 5, 9, 12, 11, 7, 5, 4, 2, 0, 0)]
    parts = [part for pitch in pitches for part in (tone(pitch, 0.55, partials=partials), silence(0.05))]
    analysis = analyse(np.concatenate([silence(0.3), *parts]))
    assert [(note.pitch, note.source) for note in analysis.melody] == [(one, "instrument") for one in pitches]
    assert str(analysis.key) == key


def test_notes_reach_both_ends_of_the_keyboard():
    pitches = [21, 22, 24, 103, 105, 107, 108]
    samples = np.concatenate([part for pitch in pitches for part in (silence(0.2), tone(pitch, 0.6))])
    assert [note.pitch for note in analyse(samples, only="notes").notes] == pitches


def test_a_held_tune_is_not_struck_again_by_the_left_hand():
    tune = [76, 72, 74, 67, 72, 77, 76, 72]
    left = np.concatenate([tone(pitch, 0.375, decay_seconds=0.8) for pitch in (48, 55, 52, 55) * len(tune)])
    right = np.concatenate([tone(pitch, 1.5, decay_seconds=1.5) for pitch in tune])
    melody = analyse(0.5 * left[: len(right)] + right[: len(left)]).melody
    assert [note.pitch for note in melody] == tune


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
def test_applause_and_an_announcement_give_no_notes_and_leave_the_tune(song, tmp_path):
    words = (
        "Good evening. Here is a tune that my grandmother taught me, many years ago. One, two, three, four."
    )
    subprocess.run(["espeak-ng", "-w", tmp_path / "talk.wav", words], check=True)
    talk, rate_hz = soundfile.read(tmp_path / "talk.wav", dtype="float32")
    assert rate_hz == SAMPLE_RATE_HZ
    rng = np.random.default_rng(0)
    claps = np.convolve(rng.random(3 * rate_hz) < 0.004, np.exp(-np.arange(600) / 120), "same")
    before = np.concatenate([0.1 * claps * rng.standard_normal(len(claps)), talk])
    analysis, seconds = analyse(np.concatenate([before, song.samples])), len(before) / rate_hz
    played = [(start + seconds, end + seconds, pitch) for start, end, pitch in song.melody_notes]
    assert share_found(analysis.melody, played) >= 0.9
    assert min(note.start_seconds for note in analysis.melody + analysis.notes) > seconds
