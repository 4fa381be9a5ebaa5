import numpy as np
import pytest

import leadline_exporters
from leadline_exporters import ExportOptions
from tests.evidence.running import PITCH_METHODS, analyze, noise, sounding_at
from tests.synth import SAMPLE_RATE_HZ, Song, chord, chord_pitches, tone

NOTE_SECONDS = 0.5


def pitches_heard(sounds, **options):
    notes = analyze(np.concatenate(sounds), only="notes", **options).notes
    return [{note.pitch for note in sounding_at(notes, (n + 0.3) * NOTE_SECONDS)} for n in range(len(sounds))]


def sines(*frequencies_hz, frames):
    seconds = np.arange(round(frames * 0.125 * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    return sum(0.5 * 0.6**rank * np.sin(2 * np.pi * hz * seconds) for rank, hz in enumerate(frequencies_hz))


def frames_text(samples, **options):
    files = leadline_exporters.export(analyze(samples), "frames", ExportOptions(**options))
    return files[".frames.txt"].decode()


def test_the_matched_filter_names_single_notes_across_the_keyboard():
    keys = np.random.default_rng(0).permutation(np.arange(21, 109))
    heard = pitches_heard([tone(key, NOTE_SECONDS) for key in keys], pitch_method="matched-filter")
    assert np.mean([found == {key} for found, key in zip(heard, keys, strict=True)]) >= 0.9


def test_the_matched_filter_names_the_notes_of_chords():
    names = [root + suffix for root in "CDEFGAB" for suffix in ("", "m", "7")]
    chords = [chord_pitches(name, lowest) for name in names for lowest in (48, 60)]
    heard = pitches_heard([chord(pitches, NOTE_SECONDS) for pitches in chords], pitch_method="matched-filter")
    assert np.mean([found == set(pitches) for found, pitches in zip(heard, chords, strict=True)]) >= 0.7


def test_a_matched_note_rules_out_its_octaves():
    heard = pitches_heard([chord([60, 67, 72], NOTE_SECONDS)] * 2, pitch_method="matched-filter")
    assert sorted(pitch % 12 for pitch in heard[0]) == [0, 7]


def test_the_matched_filter_hears_repeated_notes():
    samples = np.concatenate([tone(64, NOTE_SECONDS, decay_seconds=0.4)] * 12)
    assert [note.pitch for note in analyze(samples, pitch_method="matched-filter").notes] == [64] * 12


@pytest.mark.parametrize("method", PITCH_METHODS)
@pytest.mark.parametrize("cents", [0, 40])
def test_the_melody_of_a_band_at_any_tuning(method, cents):
    song = Song(tuning_cents=cents, chords=("C", "Am", "F", "G"), melody_level=1.5)
    melody = analyze(song.samples, pitch_method=method, only="melody").melody
    heard = [
        [note.pitch for note in sounding_at(melody, (start + end) / 2)] for start, end, _ in song.melody_notes
    ]
    assert heard == [[pitch] for *_, pitch in song.melody_notes]


@pytest.mark.parametrize("method", PITCH_METHODS)
def test_noise_has_no_notes(method):
    analysis = analyze(noise(4), pitch_method=method)
    assert analysis.notes == analysis.melody == ()


def test_the_published_note_per_frame_text():
    rest = np.zeros(SAMPLE_RATE_HZ // 2)
    samples = [sines(96, frames=1), sines(1680, frames=1), sines(376, frames=2), rest, sines(1760, frames=5)]
    assert frames_text(np.concatenate(samples)) == "Sol-2*1 Sol#2*1 Fa#0*2 Rest*4 La2*5\n"


@pytest.mark.parametrize(
    ("frequency_hz", "name"), [(261.63, "Do0"), (96, "Sol-2"), (376, "Fa#0"), (1680, "Sol#2"), (3520, "La3")]
)
def test_a_sine_is_named_by_its_nearest_semitone(frequency_hz, name):
    assert frames_text(sines(frequency_hz, frames=8)) == f"{name}*8\n"


def test_three_voices_come_strongest_first():
    assert frames_text(sines(440, 880, 261.63, frames=8), voices=3) == "La0*8\nLa1*8\nDo0*8\n"
