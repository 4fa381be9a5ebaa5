"""Many inputs: folders, names that clash, workers, resuming, a service and a Dask cluster."""

import multiprocessing
import os
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leadline import LeadlineError
from leadline.options import AnalysisOptions
from leadline_cli.batch.inputs import find_inputs
from leadline_cli.batch.jobs import Job
from leadline_cli.batch.runners import WorkerProcesses
from leadline_cli.flags import ServerOptions
from tests.command.conftest import CLASSIC, files_under
from tests.service.harness import Server
from tests.synth import Song

EXPORT = ["export", "music", "--midi", "--json", "--only", "chords", *CLASSIC]


@pytest.fixture(autouse=True)
def stop_workers():
    """The command leaves its workers to its process's exit, which here is far off."""
    earlier = set(multiprocessing.active_children())
    yield
    for process in set(multiprocessing.active_children()) - earlier:
        process.kill()


@pytest.fixture
def music(clip, tmp_path):
    folder = tmp_path / "music"
    (folder / "live/1999").mkdir(parents=True)
    shutil.copy(clip, folder / "song.WAV")
    Song(tempo_bpm=100, chords=("G", "D")).write(folder / "live/1999/song.flac")
    for name in ("live/broken.mp3", "cover.jpg", "._song.WAV"):
        (folder / name).write_text("not audio")
    return folder


def outputs_of(*arguments):
    return [each.output.as_posix() for each in find_inputs(arguments, ExitStack(), pytest.fail)]


def test_clashing_names_take_on_what_tells_them_apart():
    assert outputs_of(
        "a/one.wav", "a/one.mp3", "a/two.wav", "b/Two.wav", "c/v1.2.wav", "c/../c/v1.2.wav"
    ) == [
        "one-wav",
        "one-mp3",
        "two-a",
        "Two-b",
        "v1.2",
    ]


@given(
    st.lists(
        st.from_regex(r"([ab]/){0,2}[sS](-wav|-a|-2)?\.(wav|mp3|leadline\.json)", fullmatch=True),
        unique=True,
        max_size=12,
    )
)
def test_outputs_never_clash_and_do_not_depend_on_the_order(paths):
    outputs = outputs_of(*paths)
    assert len({name.lower() for name in outputs}) == len(paths)
    assert outputs_of(*reversed(paths)) == outputs[::-1]


def test_a_folder_keeps_its_shape_lists_failures_last_and_resumes(leadline, music, tmp_path):
    result = leadline(*EXPORT, "--jobs", 2, "-o", "out")
    written = files_under(tmp_path / "out")
    stems = ["song", "live/1999/song"]
    assert set(written) == {stem + suffix for stem in stems for suffix in (".mid", ".leadline.json")}
    assert result.status == 1
    assert result.err.splitlines()[-2:] == [
        "leadline: 2 exported, 0 skipped, 1 failed",
        f"leadline: error: {Path('music/live/broken.mp3')}: the file is not audio in any known format",
    ]

    (music / "live/broken.mp3").unlink()
    (tmp_path / "out/song.mid").unlink()
    (tmp_path / "out/song.leadline.json").write_bytes(b"corrected")
    result = leadline(*EXPORT, "--skip-existing", "-o", "out")
    assert (result.status, result.out.strip()) == (0, str(Path("out/song.mid")))
    assert "1 exported, 1 skipped, 0 failed" in result.err
    assert files_under(tmp_path / "out") == written | {"song.leadline.json": b"corrected"}


def test_resuming_expects_only_the_labels_that_were_asked_for(leadline, clip):
    arguments = ["export", clip, "--labels", "--only", "tempo", "--skip-existing", *CLASSIC]
    assert leadline(*arguments).out.split() == ["clip.beats", "clip.bpm", "clip.feel"]
    assert leadline(*arguments).err == "leadline: 0 exported, 1 skipped, 0 failed\n"


@pytest.mark.parametrize(("flag", "edited"), [("--labels", "tune.chords.lab"), ("--csv", "tune.chords.csv")])
def test_resuming_never_replaces_one_of_a_formats_files(flag, edited, leadline, saved, tmp_path):
    (tmp_path / edited).write_text("corrected")
    result = leadline("export", saved, flag, "--skip-existing")
    assert (result.status, (tmp_path / edited).read_text()) == (0, "corrected")
    assert set(result.out.split()) == set(files_under(tmp_path)) - {edited, saved.name} != set()
    assert (
        leadline("export", saved, flag, "--skip-existing").err
        == "leadline: 0 exported, 1 skipped, 0 failed\n"
    )


def test_a_pattern_that_the_shell_left_alone_is_expanded(leadline, saved, tmp_path):
    (tmp_path / "live [1999]").mkdir()
    for name in ("a.json", "b.json", "c.txt"):
        shutil.copy(saved, tmp_path / "live [1999]" / name)
    assert outputs_of(str(tmp_path / "live [1999]/*.json"), "none?.wav") == ["a", "b", "none?"]
    assert leadline("analyze", "live*/?.txt") == leadline("analyze", saved)
    assert "names 2" in leadline("analyze", "live*/*.json").err


def test_a_folder_without_audio_gives_its_saved_analyses_or_an_error(leadline, saved):
    assert leadline("export", ".", "--midi").out == "tune.mid\n"
    saved.unlink()
    result = leadline("export", ".", "--midi")
    assert (result.status, result.err) == (1, "leadline: error: .: the folder holds no audio files\n")


def test_impossible_paths_fail_alone(leadline, saved, tmp_path):
    (tmp_path / "loop.wav").symlink_to("loop.wav")
    result = leadline("export", "loop.wav", "n" * 300, saved, "--labels", "--skip-existing", "--jobs", 1)
    assert "1 exported, 0 skipped, 2 failed" in result.err
    assert "internal" not in result.err


def test_a_killed_worker_fails_one_job_and_is_replaced(saved):
    (source,) = find_inputs([str(saved)], ExitStack(), pytest.fail)
    job, workers = Job(source, AnalysisOptions(), ServerOptions(), ("labels",)), WorkerProcesses()
    earlier = set(multiprocessing.active_children())
    first = workers(job)
    (worker,) = set(multiprocessing.active_children()) - earlier
    worker.kill()
    with pytest.raises(LeadlineError, match="crashed or was killed"):
        workers(job)
    assert workers(job) == first
    assert first.files[".bpm"] == b"120.00\n"


def test_a_dask_cluster_writes_the_same_files(leadline, music, tmp_path):
    distributed = pytest.importorskip("distributed")
    here = leadline(*EXPORT, "--jobs", 1, "-o", "here")
    (tmp_path / "elsewhere").mkdir()
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(host="127.0.0.1", **settings) as cluster:
        with distributed.Client(cluster) as client:
            client.run(os.chdir, tmp_path / "elsewhere")  # from there the workers cannot see the inputs
        there = leadline(*EXPORT, "--scheduler", cluster.scheduler_address, "-o", "there")
    assert files_under(tmp_path / "there") == files_under(tmp_path / "here") != {}
    assert (there.status, there.err.splitlines()[-2:]) == (1, here.err.splitlines()[-2:])


def test_without_dask_the_message_names_the_extra(leadline, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = leadline("export", saved, "--midi", "--scheduler", "127.0.0.1:1")
    assert (result.status, "[dask]" in result.err) == (1, True)


def test_a_service_writes_the_same_files(leadline, music, tmp_path, monkeypatch):
    formats = ["--musicxml", "--frames", "--labels", "--transpose", 2]
    here = leadline(*EXPORT, *formats, "--jobs", 1, "-o", "here")
    with Server("--token", "sesame") as server:
        refused = leadline(*EXPORT, "--server", server.address, "--token", "wrong", "-o", "there")
        monkeypatch.setenv("LEADLINE_SERVER", server.address)
        monkeypatch.setenv("LEADLINE_TOKEN", "sesame")
        there = leadline(*EXPORT, *formats, "-o", "there")
    assert (refused.status, refused.err.count("\n"), "token" in refused.err) == (1, 1, True)
    assert files_under(tmp_path / "there") == files_under(tmp_path / "here") != {}
    assert sorted(there.err.splitlines()) == sorted(here.err.splitlines())
