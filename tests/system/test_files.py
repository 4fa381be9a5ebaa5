import pytest
from hypothesis import given
from hypothesis import strategies as st

from leadline import SavedAnalysisError
from leadline.system.files import decode_text, write_together, write_whole

MARKED = ["utf-8-sig", "utf-16", "utf-32"]


@pytest.mark.parametrize("encoding", [*MARKED, "utf-8", "utf-16-le", "utf-16-be", "gbk"])
@given(labels=st.lists(st.sampled_from(["C", "A m7", "未知", "F#/A#"]), min_size=2))
def test_text_reads_the_same_in_every_encoding(encoding, labels):
    text = ",".join(labels) + "\r\n"
    assert decode_text(text.encode(encoding)) == text


def test_text_in_no_known_encoding_says_how_to_save_it():
    with pytest.raises(SavedAnalysisError, match="save it as UTF-8"):
        decode_text(b"caf\xe9,")


def test_writing_replaces_a_file_and_leaves_nothing_else(tmp_path):
    path = tmp_path / ("n" * 250)
    write_whole(path, b"old")
    write_whole(path, b"new")
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"new")]


def test_when_one_file_cannot_be_written_none_changes(tmp_path):
    kept, impossible = tmp_path / "song.mid", tmp_path / "missing" / "song.pdf"
    kept.write_bytes(b"old")
    with pytest.raises(FileNotFoundError) as raised:
        write_together({kept: b"new", impossible: b"new"})
    assert raised.value.filename == str(impossible)
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(kept, b"old")]
