import numpy as np
import pytest

from leadline.errors import AudioError, OptionError
from leadline.evidence.references import chord_references, note_references, read_references
from leadline.music.theory import ChordQuality
from leadline.options import AnalysisOptions, Reference
from tests.evidence.running import analyze, sounding_at
from tests.synth import SAMPLE_RATE_HZ, chord, tone, write_audio


def labels(*names):
    options = AnalysisOptions(references=[Reference(name, b"") for name in names])
    return [pitch for pitch, _ in note_references(options.references)], [
        name for name, _ in chord_references(options.references)
    ]


def hollow_tone(pitch):
    """Loudest at its third partial, which the synthesised references take for the note."""
    return 0.15 * tone(pitch, 1, partials=1) + 0.8 * tone(pitch + 19.02, 1, partials=1)


def heard(spans, count):
    return [sounding_at(spans, second + 0.4) for second in range(count)]


def test_note_names():
    names = (
        "A0.wav",
        "c#4.flac",
        "Cs4.wav",
        "Db4 loud.wav",
        "Bb2_take2.wav",
        "Cb4.wav",
        "E3/1.wav",
        "C8.wav",
    )
    assert labels(*names) == ([21, 61, 61, 61, 46, 59, 52, 108], [])


def test_chord_names():
    assert labels("Am.wav", "Asus4.wav", "Bbmaj7-1.wav", "F#m7b5/a.wav", "g.wav", "E_minor.wav")[1] == [
        (9, ChordQuality.MINOR),
        (9, ChordQuality.SUS4),
        (10, ChordQuality.MAJOR7),
        (6, ChordQuality.HALF_DIMINISHED),
        (7, ChordQuality.MAJOR),
        (4, ChordQuality.MINOR),
    ]


def test_a_name_that_reads_both_ways_follows_the_others():
    g7, a_minor = (7, ChordQuality.DOMINANT7), (9, ChordQuality.MINOR)
    assert labels("G7.wav", "C4.wav") == ([103, 60], [])
    assert labels("G7.wav", "Am.wav") == ([], [g7, a_minor])
    assert labels("G7.wav", "C5.wav", "C4.wav", "Am.wav") == ([72, 60], [g7, a_minor])
    assert labels("notes/G7.wav", "chords/G7.wav") == ([103], [g7])


def test_the_matched_filter_learns_an_instrument_and_fills_in_its_missing_keys(tmp_path):
    for name, pitch in {"C4": 60, "G4": 67}.items():
        write_audio(tmp_path / f"{name}.wav", np.concatenate([np.zeros(SAMPLE_RATE_HZ), hollow_tone(pitch)]))
    played = [60, 67, 62, 65]
    samples = np.concatenate([hollow_tone(pitch) for pitch in played])
    taught = analyze(samples, pitch_method="matched-filter", references=tmp_path).melody
    untaught = analyze(samples, pitch_method="matched-filter").melody
    assert [notes[0].pitch for notes in heard(taught, 4)] == played
    assert [notes[0].pitch for notes in heard(untaught, 4)] != played


def test_knn_names_chords_as_the_examples_do(tmp_path):
    # Am7 and C6 have the same notes; the synthesised examples know only the first name.
    for name, pitches in {"C6": [57, 60, 64, 67], "Dsus4": [50, 55, 57], "E": [52, 56, 59]}.items():
        write_audio(tmp_path / f"{name}.flac", chord(pitches, 1))
    samples = np.concatenate([chord([57, 60, 64, 67], 2, partials=4), chord([50, 55, 57], 2, partials=4)])
    chords = analyze(samples, chord_method="cqt-knn", references=tmp_path).chords
    assert [found[0].symbol for found in heard(chords, 4)] == ["C6", "C6", "Dsus4", "Dsus4"]


def test_reads_only_visible_audio_under_relative_names(tmp_path):
    (tmp_path / "Am").mkdir()
    for name in ("Am/1.WAV", "._C4.wav", "notes.txt", "C4.wav"):
        (tmp_path / name).write_bytes(b"sound")
    assert read_references(tmp_path) == (Reference("Am/1.WAV", b"sound"), Reference("C4.wav", b"sound"))


@pytest.mark.parametrize(
    ("name", "message"), [("readme.txt", "holds no audio"), ("drums.wav", "'drums.wav' must be named for")]
)
def test_refuses_a_folder_without_labelled_audio(tmp_path, name, message):
    (tmp_path / name).touch()
    with pytest.raises(OptionError, match=message):
        read_references(tmp_path)


def test_refuses_a_missing_folder(tmp_path):
    with pytest.raises(OptionError, match="must be a folder"):
        read_references(tmp_path / "missing")


@pytest.mark.parametrize("methods", [{}, {"chord_method": "cqt-knn"}])
def test_refuses_references_that_would_go_unused(tmp_path, methods):
    write_audio(tmp_path / "C4.wav", tone(60, 1))
    with pytest.raises(OptionError, match="unused"):
        analyze(tone(60, 1), references=tmp_path, **methods)


def test_names_a_reference_that_is_silent_or_not_audio(tmp_path):
    write_audio(tmp_path / "C4.wav", np.zeros(SAMPLE_RATE_HZ))
    with pytest.raises(AudioError, match=r"reference C4\.wav is silent"):
        analyze(tone(60, 1), pitch_method="matched-filter", references=tmp_path)
    (tmp_path / "C4.wav").write_text("not audio")
    with pytest.raises(AudioError, match=r"reference C4\.wav"):
        analyze(tone(60, 1), pitch_method="matched-filter", references=tmp_path)
