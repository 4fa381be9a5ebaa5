import numpy as np
import pytest

from tests.evidence.running import CHORD_METHODS, analyze, noise, sounding_at
from tests.synth import Song, chord, chord_pitches

CHORD_SECONDS = 2.0
TRIADS = ("C", "Am", "F", "G", "Em", "D")


def names_heard(voicings, method, *, cents=0, **timbre):
    """The chord found in the middle of each voicing, played in turn."""
    sounds = [
        chord([pitch + cents / 100 for pitch in pitches], CHORD_SECONDS, **timbre) for pitches in voicings
    ]
    chords = analyze(np.concatenate(sounds), chord_method=method, only="chords").chords
    return [sounding_at(chords, (index + 0.5) * CHORD_SECONDS)[0].symbol for index in range(len(voicings))]


@pytest.mark.parametrize("method", CHORD_METHODS)
@pytest.mark.parametrize("cents", [0, -42])
def test_triads_in_the_middle_octave_at_any_tuning(method, cents):
    assert names_heard([chord_pitches(name, 48) for name in TRIADS], method, cents=cents) == list(TRIADS)


@pytest.mark.parametrize("method", CHORD_METHODS)
def test_triads_spread_over_octaves(method):
    spread = [[root, fifth + 12, third + 24] for root, third, fifth in (chord_pitches(n, 43) for n in TRIADS)]
    assert names_heard(spread, method) == list(TRIADS)


@pytest.mark.parametrize("method", CHORD_METHODS)
def test_triads_in_a_low_octave(method):
    # Under A2, a third is too narrow for the 128 ms window of spectral-peaks.
    lowest = 45 if method == "spectral-peaks" else 36
    assert names_heard([chord_pitches(name, lowest) for name in TRIADS], method) == list(TRIADS)


def test_constant_q_resolves_the_lowest_octave_where_the_dft_fails():
    lowest = [chord_pitches(name, 24) for name in TRIADS]
    assert names_heard(lowest, "cqt-pcp", partials=1) == list(TRIADS)
    assert names_heard(lowest, "dft-pcp", partials=1) != list(TRIADS)


@pytest.mark.parametrize("method", ["dft-pcp", "cqt-pcp", "cqt-knn", "spectral-peaks"])
def test_sevenths(method):
    names = ["Cmaj7", "Dm7", "G7", "Am7", "E7"]
    root_doubled = [[pitches[0], *pitches] for pitches in (chord_pitches(name, 55) for name in names)]
    assert names_heard(root_doubled, method) == names


def test_the_bass_corrects_a_triad():
    c_major = chord_pitches("C", 60) + chord_pitches("C", 72)
    heard = names_heard([[bass, *c_major] for bass in (36, 45, 40, 42)], "chroma-bass", partials=2)
    assert heard[:3] == ["C", "Am7", "C/E"]
    assert heard[3] in ("F#5", "Gb5")


# Four peaks cannot hold a chord as well as a melody and a bass, so spectral-peaks is left out.
@pytest.mark.parametrize("method", ["chroma-bass", "dft-pcp", "cqt-pcp", "cqt-knn"])
def test_follows_a_band(method):
    song = Song()
    chords = analyze(song.samples, chord_method=method, only="chords", vocabulary="triads").chords
    heard = [sounding_at(chords, (start + end) / 2)[0].symbol for start, end, _ in song.chord_spans]
    assert heard == list(song.chords)


@pytest.mark.parametrize("method", CHORD_METHODS)
def test_noise_has_no_chord(method):
    assert {found.symbol for found in analyze(noise(4), chord_method=method, only="chords").chords} <= {
        "N.C."
    }
