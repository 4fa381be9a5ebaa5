from dataclasses import dataclass

import pytest

from leadline import Analysis, Beat, Chord, ChordQuality, F0Curve, Key, KeySpan, Mode, Note
from leadline.storage.saved import dumps
from leadline_cli.main import run
from tests.synth import Song

CLASSIC = "--tempo-method autocorrelation --chord-method chroma-bass --pitch-method spectral-peaks".split()  # noqa: SIM905


@dataclass
class Result:
    status: int
    out: str
    err: str


def seconds_at(beats):
    return 0.5 + beats / 2


def chord(start_beats, end_beats, root, quality=ChordQuality.MAJOR, bass=None):
    times = seconds_at(start_beats), seconds_at(end_beats), float(start_beats), float(end_beats)
    return Chord(*times, root, quality, bass or root, 0.9)


@pytest.fixture
def analysis():
    """A pickup beat and two bars of 4/4 at 120 BPM."""
    tune = (Note(1.0, 1.5, 1.0, 2.0, 69, 90, cents=-25.0), Note(1.5, 2.5, 2.0, 4.0, 72, 80))
    return Analysis(
        title="Tune",
        duration_seconds=5.5,
        tempo_bpm=120.0,
        alternative_tempo_bpm=60.0,
        steady_tempo=True,
        beats=tuple(Beat(seconds_at(index), (index + 3) // 4, (index + 3) % 4 + 1) for index in range(9)),
        keys=(KeySpan(0.5, 0.0, Key("F", Mode.MAJOR)),),
        chords=(
            chord(0, 1, "", ChordQuality.NO_CHORD),
            chord(1, 3, "F"),
            chord(3, 6.5, "Bb", bass="D"),
            chord(6.5, 9, "C", ChordQuality.DOMINANT7),
        ),
        melody=tune,
        melody_f0=F0Curve(1.0, 0.02, (433.7, 0.0)),
        notes=tune,
    )


@pytest.fixture
def saved(analysis, tmp_path):
    path = tmp_path / "tune.leadline.json"
    path.write_bytes(dumps(analysis))
    return path


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Four bars at 120 BPM."""
    return Song(chords=("C", "F", "G", "C")).write(tmp_path_factory.mktemp("clip") / "clip.wav")


@pytest.fixture
def leadline(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    for name in ("SERVER", "TOKEN", "TLS_CA", "DEBUG"):
        monkeypatch.delenv(f"LEADLINE_{name}", raising=False)

    def command(*arguments):
        return Result(run([str(each) for each in arguments]), *capfd.readouterr())

    return command


def files_under(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }
