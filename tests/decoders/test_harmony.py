"""Chords and key, on audio with known answers."""

import numpy as np
import pytest

from leadline import ChordQuality
from leadline.decoders.curves import peak_frames
from leadline.evidence.axes import LOWEST_PITCH
from leadline.evidence.spectra import BINS_PER_SEMITONE, SAMPLE_RATE_HZ, Analyser
from tests.decoders.hearing import analyse, symbols
from tests.synth import INTERVALS, Song, chord, chord_pitches, tone

JAZZ = ("Dm7", "G7", "Cmaj7", "Am7", "Dm7", "G7", "Cmaj7", "Cmaj7")


def test_chords_change_on_the_grid(song):
    analysis = analyse(song, only="chords")
    found = [chord for chord in analysis.chords if chord.root]
    assert [chord.symbol for chord in found] == list(song.chords)
    assert [chord.start_beats for chord in found] == list(range(0, 32, 4))
    assert all(chord.confidence > 0.5 for chord in found)
    assert analysis.chords[0].quality == ChordQuality.NO_CHORD
    assert str(analysis.key) == "C major"


@pytest.mark.parametrize(("root", "lowest"), [("G", 48), ("D", 57)])
@pytest.mark.parametrize("suffix", INTERVALS)
def test_a_clip_of_one_chord_gets_that_chord(root, lowest, suffix):
    pitches = chord_pitches(root + suffix, lowest)
    assert symbols(analyse(chord([pitches[0] - 24, *pitches], 2), only="chords")) == [root + suffix]


def test_inversions_come_from_the_bass():
    chords = ("C", "G/B", "Am", "D/F#", "F", "C/E", "C/G", "G")
    assert symbols(analyse(Song(chords=chords), only="chords")) == list(chords)


def test_a_band_that_plays_bare_fifths_gets_power_chords():
    chords = ("E5", "G5", "A5", "C5") * 2
    assert symbols(analyse(Song(chords=chords), only="chords")) == list(chords)


@pytest.mark.parametrize("cents", [-45, 45])
def test_a_recording_off_pitch_keeps_its_chords(cents):
    song = Song(tuning_cents=cents)
    analysis = analyse(song, only="chords")
    assert analysis.tuning_cents == pytest.approx(cents, abs=4)
    assert symbols(analysis) == list(song.chords)


def test_the_vocabulary_limits_the_qualities():
    song = Song(chords=JAZZ)
    assert symbols(analyse(song, only="chords", vocabulary="sevenths")) == list(JAZZ[:-1])
    assert symbols(analyse(song, only="chords", vocabulary="triads")) == [
        "Dm",
        "G",
        "C",
        "Am",
        "Dm",
        "G",
        "C",
    ]


def test_a_change_of_key_is_followed_and_chords_are_spelled_for_each():
    in_f, in_e = ("F", "Bb", "C", "F") * 3, ("E", "A", "C#m", "B") * 2 + ("E", "A", "B", "E")
    analysis = analyse(Song(chords=in_f + in_e), only="chords")
    assert [str(span.key) for span in analysis.keys] == ["F major", "E major"]
    assert analysis.keys[1].start_beats == pytest.approx(48, abs=4)
    assert {"Bb", "C#m"} <= set(symbols(analysis))


def test_a_key_has_its_own_chord():
    analysis = analyse(Song(chords=("F#m", "D", "E", "C#m") * 3), only="key")
    assert str(analysis.key) == "F# minor"


@pytest.mark.parametrize(("tempo_bpm", "lowest"), [(90, 48), (70, 48), (120, 55), (90, 60)])
def test_broken_chords_are_heard_whole(tempo_bpm, lowest):
    chords = ("C", "Am", "F", "G")
    eighths = tuple(
        (bar * 4 + step / 2, 0.5, [*pitches, pitches[0] + 12][step % 4])
        for bar, pitches in enumerate(chord_pitches(symbol, lowest) for symbol in chords * 2)
        for step in range(8)
    )
    song = Song(
        tempo_bpm=tempo_bpm, chords=chords * 2, melody=eighths, chord_level=0, bass_level=0, drum_level=0
    )
    assert symbols(analyse(song, only="chords")) == list(chords * 2)


def test_a_long_song_keeps_its_chords_across_the_models_blocks():
    chords = ("Em", "C", "G", "D") * 5 + ("E", "A", "C#m", "B") * 5
    assert symbols(analyse(Song(chords=chords), only="chords")) == list(chords)


def test_the_fine_spectrum_parts_neighbouring_semitones_of_the_bass():
    samples = sum(tone(pitch, 2, sample_rate_hz=SAMPLE_RATE_HZ, partials=1) for pitch in (45, 46))
    (spectrum,) = Analyser().fine(samples, 1.0, range(50, 51))
    peaks = peak_frames(spectrum, spectrum.max() / 4, reach=1)
    assert (LOWEST_PITCH + (peaks - 1) / BINS_PER_SEMITONE).tolist() == [45, 46]


def test_a_tune_alone_has_no_chords():
    pitches = (64, 64, 65, 67, 67, 65, 64, 62, 60, 60, 62, 64, 64, 62, 62, 60) * 2
    tune = tuple((beat, 0.9, pitch) for beat, pitch in enumerate(pitches))
    song = Song(melody=tune, chord_level=0, bass_level=0, drum_level=0)
    assert symbols(analyse(song, only="chords")) == []


def test_noise_has_no_chord_and_no_key():
    analysis = analyse(np.random.default_rng(1).normal(0, 0.1, 100_000), only="chords")
    assert (symbols(analysis), analysis.key) == ([], None)


@pytest.mark.parametrize("symbol", ["E", "Em", "A", "Am"])
def test_an_overdriven_chord_keeps_its_third(symbol):
    root, third, fifth = chord_pitches(symbol, 40)
    strings = chord([root, fifth, root + 12, third + 12, fifth + 12], 3, decay_seconds=3)
    assert symbols(analyse(0.5 * np.tanh(25 * strings), only="chords")) == [symbol]
