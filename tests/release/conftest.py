"""Each release's own code, taken from git and run beside today's."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RELEASES = (ROOT / ".ci/releases").read_text().split()
SOURCE_FOLDERS = (".", "exporters", "server", "client", "cli")


def python_of(tree):
    """Runs Python on that tree's packages, and gives what it prints."""
    paths = os.pathsep.join(str(tree / folder) for folder in SOURCE_FOLDERS)

    def run(*arguments):
        command = [sys.executable, *map(str, arguments)]
        finished = subprocess.run(
            command, cwd=tree, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True
        )
        assert finished.returncode == 0, finished.stderr
        return finished.stdout

    return run


@pytest.fixture(scope="package")
def today():
    return python_of(ROOT)


@pytest.fixture(scope="package", params=RELEASES)
def released(request, program, tmp_path_factory):
    archive = subprocess.run([program("git"), "archive", request.param], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"needs the commit {request.param} in git's history")
    tree = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tree, filter="data")
    run = python_of(tree)
    assert run("-c", "import leadline; print(leadline.__file__)").startswith(str(tree))
    return run
