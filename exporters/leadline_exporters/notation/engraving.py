"""Engraves MusicXML as SVG pages, with verovio."""

import atexit
import math
import os
import re
import shutil
import tempfile
import threading
from functools import cache
from importlib.resources import files

import verovio

from leadline.errors import LeadlineError
from leadline_exporters.notation.pages import text_ems

# Verovio keeps its log and its source of ids in globals.
_LOCK = threading.Lock()
# Verovio measures only ASCII, and takes any other character for half an em, this invisible one too.
_PADDING, _UNKNOWN_EMS = "\N{ZERO WIDTH SPACE}", 0.5
_LYRIC = re.compile(r"(?<=<text>)[^<]*(?=</text>)")
_LABEL = re.compile(r"(?<=>)[^<]{5,}(?=</rehearsal>)")


def engrave(musicxml: bytes, **verovio_options: object) -> list[str]:
    """One SVG for each page, without header or footer. The same input gives the same ids."""
    with _LOCK:
        verovio.enableLog(verovio.LOG_OFF)
        toolkit = verovio.toolkit(False)
        # The default path is set for the importing thread only.
        folder = _plainly_named(str(files("verovio") / "data"))
        if not toolkit.setResourcePath(folder):
            raise LeadlineError(
                f"verovio cannot load its fonts from {folder}; install it under an ASCII path"
            )
        toolkit.setOptions({"header": "none", "footer": "none", "xmlIdSeed": 1, **verovio_options})
        if not toolkit.loadData(_with_room(musicxml.decode())):
            raise RuntimeError("verovio could not read the score")
        return [toolkit.renderToSVG(page + 1).replace(_PADDING, "") for page in range(toolkit.getPageCount())]


def _with_room(musicxml: str) -> str:
    """Pads what is wider than verovio supposes: syllables in Chinese or Cyrillic, and a label in its box."""

    def padded(lyric: re.Match[str]) -> str:
        unknown = "".join(char for char in lyric[0] if char >= "\u0370")
        return lyric[0] + _PADDING * (math.ceil(text_ems(unknown) / _UNKNOWN_EMS) - len(unknown))

    return _LYRIC.sub(padded, _LABEL.sub(lambda label: label[0] + _PADDING, musicxml))


@cache
def _plainly_named(folder: str) -> str:
    """The folder, or a copy for this process: on Windows, verovio opens no path that is not ASCII."""
    if folder.isascii():
        return folder
    # A user with such a name has it in the temporary folder's path too.
    for parent in (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")):
        if parent and parent.isascii():
            try:
                copy = tempfile.mkdtemp(prefix="leadline-fonts-", dir=parent)
                atexit.register(shutil.rmtree, copy, ignore_errors=True)
                return shutil.copytree(folder, copy, dirs_exist_ok=True)
            except OSError:
                continue
    return folder
