"""What the command says when its surroundings fail it: a closed pipe, Ctrl-C, a full disk, a lost server."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from leadline import AudioError, LeadlineError
from leadline.storage.wire import ERROR_TRAILER
from leadline.v1 import analysis_pb2 as pb
from leadline.v1 import analysis_pb2_grpc
from leadline_client import Client
from tests.command.test_command import COMMAND

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and limits")


@pytest.mark.parametrize("command", [["export", "--labels", "--midi"], ["analyze"], ["analyze", "--json"]])
def test_a_reader_that_has_left_stops_nothing(command, saved, tmp_path):
    inputs = [saved, shutil.copy(saved, tmp_path / "other.json")][: 2 if "export" in command else 1]
    unread, output = os.pipe()
    os.close(unread)
    done = subprocess.run([*COMMAND, *command, *inputs], stdout=output, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(output)
    count = b"leadline: 2 exported, 0 skipped, 0 failed\n" if "export" in command else b""
    assert (done.returncode, done.stderr, len(list(tmp_path.glob("*.mid")))) == (0, count, 2 * bool(count))


@pytest.mark.parametrize(
    ("module", "reaction", "copies"),
    [
        ("typer", "raise", 1),
        ("mido", "raise ImportError", 1),
        ("mido", "pass", 1),
        ("leadline_cli.batch.runners", "raise", 2),
    ],
)
def test_ctrl_c_while_a_library_loads_gives_no_traceback(module, reaction, copies, saved, tmp_path):
    """The whole process group gets it, as from a terminal. With two inputs, it comes as the workers load."""
    (tmp_path / "sitecustomize.py").write_text(f"""
import os, signal, sys, time
class Interrupter:
    def find_spec(name, *_):
        if name == {module!r} and ("--multiprocessing-fork" in sys.orig_argv) == {copies > 1}:
            try:
                os.killpg(0, signal.SIGINT)
                time.sleep(1)
            except KeyboardInterrupt:
                {reaction}
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter)
""")
    inputs = [shutil.copy(saved, tmp_path / f"{number}.json") for number in range(copies)]
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    done = subprocess.run(
        [*COMMAND, "export", *inputs, "--midi", "--jobs", "1"],
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
        start_new_session=True,
    )
    assert (done.returncode, done.stderr, list(tmp_path.glob("*.mid"))) == (130, b"", [])


SCHEDULER = """
import asyncio, distributed
async def serve():
    print((await distributed.Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0")).address)
    await asyncio.Future()
asyncio.run(serve())
"""


def test_a_dask_scheduler_that_dies_gets_one_line(saved, tmp_path):
    pytest.importorskip("distributed")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": tmp_path}
    with subprocess.Popen([sys.executable, "-uc", SCHEDULER], **pipes) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            command = subprocess.Popen([*COMMAND, "export", saved, "--midi", "--scheduler", address], **pipes)
            assert "waiting for a Dask worker" in command.stderr.readline()
        finally:
            scheduler.kill()
    (line,) = command.communicate()[1].splitlines()
    assert (command.returncode, line.startswith("leadline: error: lost the Dask scheduler")) == (1, True)


class Pipe(io.RawIOBase):
    def __init__(self, read):
        self.read = read


def test_a_full_temporary_folder_is_named_and_the_input_is_not_blamed(clip, tmp_path):
    # By a shell, not `preexec_fn`: gRPC's fork handlers may log to the child's standard error.
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 64 && exec "$@"', "sh", *COMMAND, "analyze", "-"],
        input=clip.read_bytes(),
        capture_output=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )
    (line,) = done.stderr.decode().splitlines()
    assert line.startswith(f"leadline: error: cannot write to the temporary folder {tmp_path}: ")
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [])


def test_the_client_tells_a_bad_pipe_from_a_bad_temporary_folder(busy_server, tmp_path, monkeypatch):
    def break_off(size):
        return os.read(-1, size) if size else b""

    with Client(busy_server) as client:
        with pytest.raises(AudioError, match="bad file descriptor"):
            client.analyze(Pipe(break_off))
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
        with pytest.raises(LeadlineError, match="temporary folder") as refusal:
            client.analyze(Pipe(io.BytesIO(b"audio").read))
    assert not isinstance(refusal.value, AudioError)


class BusyAtFirst(analysis_pb2_grpc.AnalysisServiceServicer):
    refusals = 3

    def Export(self, requests, context):
        if self.refusals:
            self.refusals -= 1
            context.set_trailing_metadata([(ERROR_TRAILER, "busy")])
            context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, "its queue is full")
        yield pb.ExportResponse(suffix=".mid", chunk=b"done")


@pytest.fixture
def busy_server():
    server = grpc.server(ThreadPoolExecutor(1))
    analysis_pb2_grpc.add_AnalysisServiceServicer_to_server(BusyAtFirst(), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    yield f"127.0.0.1:{port}"
    server.stop(None).wait()


def test_waiting_for_a_busy_server_is_said_once(leadline, saved, busy_server, monkeypatch):
    monkeypatch.setattr("leadline_client.connection._FIRST_NOTICE_SECONDS", 0)
    result = leadline("export", saved, "--midi", "--server", busy_server)
    notice = f"leadline: the server at {busy_server} is busy: its queue is full; waiting for up to 600 s\n"
    assert (result.status, result.out, result.err) == (0, "tune.mid\n", notice)
