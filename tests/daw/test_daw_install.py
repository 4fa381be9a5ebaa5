import subprocess
from pathlib import Path

import pytest

from leadline_cli.daw.install import Daw, script_folders
from tests.service.harness import ENVIRONMENT, LEADLINE


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("PATH", "")
    for name in ("XDG_CONFIG_HOME", "APPDATA", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.mark.parametrize(
    ("daw", "platform", "folder"),
    [
        ("reaper", "linux", ".config/REAPER/Scripts"),
        ("reaper", "darwin", "Library/Application Support/REAPER/Scripts"),
        ("reaper", "win32", "AppData/Roaming/REAPER/Scripts"),
        ("ardour", "linux", ".config/ardour8/scripts"),
        ("ardour", "darwin", "Library/Preferences/Ardour8/scripts"),
        ("ardour", "win32", "AppData/Local/Ardour8/scripts"),
    ],
)
def test_each_system_has_its_folder(home, daw, platform, folder):
    assert script_folders(Daw(daw), platform) == [home / folder]


def test_every_usable_version_of_ardour_gets_the_script(home, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "settings"))
    for version in (6, 7, 9):
        (home / f"settings/ardour{version}").mkdir(parents=True)
    assert [it.parent.name for it in script_folders(Daw.ARDOUR, "linux")] == ["ardour7", "ardour9"]


@pytest.mark.parametrize("daw", Daw)
def test_the_command_fills_in_its_path_and_the_server(tmp_path, daw):
    done = subprocess.run(
        [LEADLINE, "daw", "install", daw, "--server", "studio:50051", "--folder", "new"],
        cwd=tmp_path,
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        check=True,
    )
    script = (tmp_path / done.stdout.strip()).read_text()
    assert f'local PROGRAM = "{LEADLINE}"' in script
    assert 'local SERVER = "studio:50051"' in script
