"""Tempo, beats, bars, meter and feel, on audio with known answers."""

import numpy as np
import pytest

from leadline import Feel, Meter
from leadline_exporters import export
from tests.decoders.hearing import analyse, beat_times, errors_seconds, silence
from tests.synth import SAMPLE_RATE_HZ, Song, chord


@pytest.mark.parametrize("tempo_bpm", [72.0, 97.5, 130.0, 158.0])
def test_a_click_gives_one_exact_tempo_and_an_even_grid_on_time(tempo_bpm):
    song = Song(tempo_bpm=tempo_bpm)
    analysis = analyse(song, only="tempo")
    assert analysis.steady_tempo
    assert analysis.tempo_bpm == pytest.approx(tempo_bpm, abs=0.03)
    assert analysis.alternative_tempo_bpm / tempo_bpm in (pytest.approx(0.5, 0.01), pytest.approx(2, 0.01))
    assert np.ptp(np.diff(beat_times(analysis))) < 1e-5
    assert np.abs(errors_seconds(beat_times(analysis), song.beat_seconds)).max() < 0.01
    assert np.abs(errors_seconds(beat_times(analysis, downbeats=True), song.downbeat_seconds)).max() < 0.01
    assert (analysis.meter, analysis.feel) == (Meter(4, 4), Feel.STRAIGHT)


def test_the_grid_follows_a_tempo_that_moves():
    song = Song(tempo_bpm=96, final_tempo_bpm=124)
    analysis = analyse(song, only="tempo")
    assert not analysis.steady_tempo
    assert np.abs(errors_seconds(beat_times(analysis), song.beat_seconds)).max() < 0.025


def test_a_waltz_is_in_three():
    song = Song(tempo_bpm=132, beats_per_bar=3)
    analysis = analyse(song, only="tempo")
    assert analysis.meter == Meter(3, 4)
    assert np.abs(errors_seconds(beat_times(analysis, downbeats=True), song.downbeat_seconds)).max() < 0.02


def test_swung_eighths_are_heard_as_swing():
    eighths = tuple((step / 2, 0.45, (72, 76, 79, 76)[step % 4]) for step in range(64))
    analysis = analyse(Song(swing=True, melody=eighths), only="tempo")
    assert (analysis.feel, analysis.meter) == (Feel.SWING, Meter(4, 4))


def test_three_even_eighths_to_a_slow_beat_are_a_compound_meter():
    eighths = tuple((step / 3, 0.3, (67, 72, 76)[step % 3]) for step in range(48))
    analysis = analyse(Song(tempo_bpm=66, beats_per_bar=2, melody=eighths, drum_level=0), only="tempo")
    assert analysis.meter in (Meter(6, 8), Meter(12, 8))
    assert analysis.tempo_bpm == pytest.approx(66, abs=0.1)


def test_a_pickup_is_bar_zero(song):
    analysis = analyse(song.samples[round((song.beat_seconds[3] - 0.02) * SAMPLE_RATE_HZ) :], only="tempo")
    assert [(beat.bar, beat.beat_in_bar) for beat in analysis.beats[:3]] == [(0, 4), (1, 1), (1, 2)]


def test_a_short_bar_does_not_shift_the_later_barlines():
    song = Song(chords=("C", "Am", "F", "G") * 4)
    cut, resume = (round(song.beat_seconds[beat] * SAMPLE_RATE_HZ) for beat in (30, 32))
    analysis = analyse(np.concatenate([song.samples[:cut], song.samples[resume:]]), only="tempo")
    played = np.concatenate([song.downbeat_seconds[:8], song.downbeat_seconds[8:] - 1.0])
    assert np.abs(errors_seconds(beat_times(analysis, downbeats=True), played)).max() < 0.02


def test_leading_silence_has_no_beats():
    assert beat_times(analyse(Song(lead_in_seconds=6), only="tempo"))[0] == pytest.approx(6, abs=0.02)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (silence(3), "silent"),
        (chord("C", 0.02), "too short"),
        (np.random.default_rng(0).normal(0, 0.1, 8 * SAMPLE_RATE_HZ), "No pulse"),
        (chord("Am", 8, decay_seconds=100), "No pulse"),
    ],
    ids=["silence", "blip", "noise", "drone"],
)
def test_music_with_no_pulse_says_why_and_still_exports(samples, cause):
    analysis = analyse(samples)
    assert analysis.beats == ()
    assert any(cause in warning for warning in analysis.warnings)
    assert export(analysis, "midi")[".mid"].startswith(b"MThd")
