import pytest

from leadline_client import Client
from tests.service.harness import Server
from tests.synth import Song

STALL_SECONDS = 3


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Four bars at 120 BPM."""
    return Song(chords=("C", "Am", "F", "G")).write(tmp_path_factory.mktemp("clip") / "clip.wav")


@pytest.fixture(scope="session")
def server():
    """One worker and room for one more call."""
    limits = ("--max-upload-mb", 12, "--max-audio-seconds", 7200, "--stall-seconds", STALL_SECONDS)
    with Server("--queue", 1, "--metrics-listen", "127.0.0.1:0", *limits) as running:
        yield running


@pytest.fixture
def client(server):
    with Client(server.address, timeout_seconds=120) as connected:
        yield connected
