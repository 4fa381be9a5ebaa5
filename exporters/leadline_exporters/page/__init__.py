"""One self-contained page on which to see and hear an analysis."""

import base64
import hashlib
import html
import json
from importlib import resources
from string import Template

from leadline.audio import AudioInput
from leadline.music.analysis import Analysis
from leadline_exporters.options import ExportOptions
from leadline_exporters.page.page_data import facts, page_data
from leadline_exporters.page.recording import embed_recording
from leadline_exporters.page.sheet import engrave_sheets

# They share one module scope, in this order.
_SCRIPTS = ("common", "chords_csv", "synth", "player", "lanes", "timeline", "chord_lane", "sheet", "main")
_STYLES = ("theme", "page", "timeline")


def render(analysis: Analysis, options: ExportOptions, audio: AudioInput | None = None) -> bytes:
    data = page_data(analysis, options)
    data["recording"] = None if audio is None else embed_recording(audio, analysis.duration_seconds)
    sheets, data["measures"] = engrave_sheets(analysis, options)
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    page = Template(_asset("page.html")).substitute(
        title=html.escape(options.title or analysis.title or "Untitled"),
        composer=html.escape(options.composer or ""),
        facts="".join(
            f"<div><dt>{name}</dt><dd>{html.escape(value)}</dd></div>" for name, value in facts(analysis)
        ),
        warnings="".join(f"<li>{html.escape(warning)}</li>" for warning in analysis.warnings),
        sheets=sheets,
        style="\n".join(_asset(f"{name}.css") for name in _STYLES),
        # With no "<" in it, no text can close the element that holds the data.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace")


def _asset(name: str) -> str:
    return (resources.files(__name__) / "assets" / name).read_text(encoding="utf-8")
