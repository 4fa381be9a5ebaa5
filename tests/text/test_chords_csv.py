import pytest
from hypothesis import given
from hypothesis import strategies as st

from leadline.errors import SavedAnalysisError
from leadline.music.theory import CHORD_SHAPES
from leadline.storage.validation import check_analysis
from leadline_exporters import export
from leadline_exporters.text.chords_csv import read_chords_csv
from tests.page.csv_cases import CHORDS, REFUSED, SAME_CHORDS
from tests.page.known import known_analysis


def read(data, frame_ms=100):
    return read_chords_csv(data, title="chords", frame_ms=frame_ms)


@pytest.mark.parametrize("form", SAME_CHORDS)
def test_every_way_of_saving_gives_the_same_chords(form):
    analysis = read(SAME_CHORDS[form])
    check_analysis(analysis)
    found = [(c.symbol, round((c.end_seconds - c.start_seconds) * 10), c.confidence) for c in analysis.chords]
    assert found == [(symbol, frames, pytest.approx(share, abs=0.001)) for symbol, frames, share in CHORDS]
    assert bool(analysis.warnings) == (form in ("a heading", "capitals", "swapped case"))


@pytest.mark.parametrize("data", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(data):
    with pytest.raises(SavedAnalysisError, match=REFUSED[data]):
        read(data)


def test_a_frame_is_42_67_ms_by_default():
    assert read(b"C," * 3000, frame_ms=None).duration_seconds == 128.0


def test_leadlines_own_csv_reads_back_to_within_a_frame(song):
    chords = read(export(known_analysis(song), "csv")[".chords.csv"], frame_ms=None).chords
    named = [chord for chord in chords if chord.root]
    assert [chord.symbol for chord in named] == list(song.chords)
    assert [chord.start_seconds for chord in named] == pytest.approx(song.downbeat_seconds, abs=0.043)


NOTES = st.sampled_from([letter + accidental for letter in "ABCDEFG" for accidental in ("", "#", "b")])


@given(
    st.lists(st.tuples(NOTES, st.sampled_from(list(CHORD_SHAPES)), NOTES), min_size=1),
    st.sampled_from([str, str.upper, str.lower]),
)
def test_every_frame_keeps_its_chord_in_any_letter_case(frames, change_case):
    text = ",".join(f"{root}{CHORD_SHAPES[quality].suffix}/{bass}" for root, quality, bass in frames)
    chords = read(change_case(text).encode(), frame_ms=1000).chords
    spans = [(chord, range(round(chord.start_seconds), round(chord.end_seconds))) for chord in chords]
    assert [(chord.root, chord.quality, chord.bass) for chord, span in spans for _ in span] == frames
