"""Joins the assets into one file, for the exported page and for the editor alike."""

import base64
import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from importlib import resources
from string import Template
from typing import Any

# They share one module scope, in this order.
_SCRIPTS = (
    *("common", "synth", "stretcher", "player", "lanes", "timeline"),
    *("block_lanes", "chord_lane", "sheet", "looping", "main", "keys"),
)
_STYLES = ("theme", "page", "timeline")


def assemble(
    data: dict[str, Any],
    *,
    scripts: Sequence[str],
    styles: Sequence[str] = (),
    may_call_home: bool = False,
    **markup: str,
) -> tuple[bytes, str]:
    """The page, and its content policy. `markup` fills the places of page.html, and is not escaped."""
    script = "\n".join(asset(f"{name}.js") for name in (*_SCRIPTS, *scripts))
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # Verovio's drawings carry style sheets of their own, which can load nothing under this policy.
    policy = (
        f"default-src 'none'; script-src 'sha256-{script_hash}'; style-src 'unsafe-inline'; "
        "font-src data:; img-src data:; base-uri 'none'; form-action 'none'"
    ) + ("; connect-src 'self'" if may_call_home else "")
    page = Template(asset("page.html")).substitute(
        defaultdict(str, markup),
        policy=policy,
        style="\n".join(asset(f"{name}.css") for name in (*_STYLES, *styles)),
        # With no "<" in it, no text can close the element that holds the data.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
    )
    return page.encode(errors="replace"), policy


def asset(name: str) -> str:
    return resources.files("leadline_exporters.page").joinpath("assets", name).read_text(encoding="utf-8")
