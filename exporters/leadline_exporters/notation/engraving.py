"""Engraves MusicXML as SVG pages, with verovio."""

import threading
from importlib.resources import files

import verovio

# Verovio keeps its log and its source of ids in globals.
_LOCK = threading.Lock()


def engrave(musicxml: bytes, **verovio_options: object) -> list[str]:
    """One SVG for each page, without header or footer. The same input gives the same ids."""
    with _LOCK:
        verovio.enableLog(verovio.LOG_OFF)
        toolkit = verovio.toolkit(False)
        # The default path is set for the importing thread only.
        toolkit.setResourcePath(str(files("verovio") / "data"))
        toolkit.setOptions({"header": "none", "footer": "none", "xmlIdSeed": 1, **verovio_options})
        if not toolkit.loadData(musicxml.decode()):
            raise RuntimeError("verovio could not read the score")
        return [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]
