import socket
import subprocess
import sys

import pytest

from leadline_cli.daw.install import Daw, install_script
from tests.daw.made import AWKWARD_NAME, CannedCommand
from tests.service.harness import Server


@pytest.fixture
def canned(tmp_path):
    """REAPER has no escapes, so its folder's name leaves one kind of quotation mark free."""
    folder = tmp_path / AWKWARD_NAME.replace("`", "")
    folder.mkdir()
    return CannedCommand(folder)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """`install("reaper", command)` gives the path of the script, as that command would install it."""

    def installed(daw, command, server=""):
        monkeypatch.setattr(sys, "argv", [str(command)])
        return install_script(Daw(daw), server=server, folder=tmp_path / "scripts")[0]

    return installed


@pytest.fixture(scope="package")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="package")
def german(program, tmp_path_factory):
    """The variables of a locale with a decimal comma. Only its numbers are used, so they alone are built."""
    folder = tmp_path_factory.mktemp("locales")
    (folder / "source").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    )
    subprocess.run([program("localedef"), "-c", "-i", folder / "source", folder / "de"], capture_output=True)
    if not (folder / "de/LC_NUMERIC").exists():
        pytest.skip("needs Debian's locales")
    return {"LOCPATH": str(folder)}


@pytest.fixture
def stopped_address():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"
