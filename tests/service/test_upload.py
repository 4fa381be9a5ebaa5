"""The size of a client's chunks follows the link's speed."""

import io
from itertools import count
from types import SimpleNamespace

import pytest

from leadline.storage.wire import CHUNK_BYTES
from leadline_client import upload


@pytest.mark.parametrize(("seconds_per_chunk", "grows"), [(0.001, True), (1, False)], ids=["fast", "slow"])
def test_chunks_grow_only_on_a_fast_link(monkeypatch, seconds_per_chunk, grows):
    monkeypatch.setattr(upload, "time", SimpleNamespace(monotonic=count(0, seconds_per_chunk).__next__))
    audio = bytes(range(251)) * 30_000
    chunks = list(upload.Upload(io.BytesIO(audio), "song.wav").chunks())
    assert b"".join(chunks) == audio
    assert (max(map(len, chunks)) > CHUNK_BYTES) == grows
