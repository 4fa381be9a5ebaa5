import numpy as np
import pytest

from leadline.evidence import classic
from leadline.music.analysis import Feel
from leadline.music.meter import Meter
from tests.evidence.running import TEMPO_METHODS, analyze, noise, sound_of
from tests.synth import SAMPLE_RATE_HZ, Song


def phase_error(analysis, song):
    """Twice the distance to the nearest true beat, over the beat's length: 1 is the off-beat."""
    found = np.array([beat.time_seconds for beat in analysis.beats])
    distances = np.abs(found[:, None] - song.beat_seconds).min(axis=1)
    return np.median(2 * distances / (60 / song.tempo_bpm))


@pytest.mark.parametrize("method", TEMPO_METHODS)
@pytest.mark.parametrize("tempo_bpm", [84, 100, 127.5, 150])
def test_finds_the_tempo_and_the_beats(method, tempo_bpm):
    song = Song(tempo_bpm=tempo_bpm)
    analysis = analyze(song.samples, tempo_method=method, only="tempo")
    assert analysis.tempo_bpm == pytest.approx(tempo_bpm, abs=0.2)
    assert phase_error(analysis, song) < 0.1
    assert (analysis.meter, analysis.feel) == (Meter(4, 4), Feel.STRAIGHT)


@pytest.mark.parametrize("method", TEMPO_METHODS)
def test_a_waltz_at_100_bpm(method):
    analysis = analyze(Song(tempo_bpm=100, beats_per_bar=3).samples, tempo_method=method, only="chords")
    assert analysis.tempo_bpm == pytest.approx(100, abs=0.2)
    assert analysis.meter == Meter(3, 4)


@pytest.mark.parametrize("method", TEMPO_METHODS)
def test_a_shuffle(method):
    analysis = analyze(Song(tempo_bpm=110, swing=True).samples, tempo_method=method, only="tempo")
    assert analysis.tempo_bpm == pytest.approx(110, abs=0.2)
    assert analysis.feel == Feel.SWING


@pytest.mark.parametrize("method", TEMPO_METHODS)
def test_a_two_bar_loop(method):
    loop = Song(tempo_bpm=96, chords=("C", "G"), lead_in_seconds=0).samples[: 5 * SAMPLE_RATE_HZ]
    assert analyze(loop, tempo_method=method, only="tempo").tempo_bpm == pytest.approx(96, rel=0.02)


def test_the_alternative_is_the_stronger_of_half_and_double():
    evidence = classic.beat_evidence(sound_of(Song(tempo_bpm=100).samples), "autocorrelation")
    assert evidence.alternative_tempo_bpm == pytest.approx(50, abs=1)


@pytest.mark.parametrize("method", TEMPO_METHODS)
def test_a_hint_picks_the_metrical_level(method):
    analysis = analyze(Song(tempo_bpm=100).samples, tempo_method=method, only="tempo", bpm=198)
    assert analysis.tempo_bpm == pytest.approx(200, abs=0.5)


@pytest.mark.parametrize("method", TEMPO_METHODS)
def test_noise_has_no_pulse(method):
    analysis = analyze(noise(15), tempo_method=method, only="tempo")
    assert any("pulse" in warning for warning in analysis.warnings)
