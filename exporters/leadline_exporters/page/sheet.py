"""The lead sheet as inline SVG, in one layout for a desk and one for a phone."""

import html
import re
from collections.abc import Iterable

from leadline.music.analysis import Analysis
from leadline.music.timeline import Timeline
from leadline_exporters.options import ExportOptions

_SHARED_OPTIONS = {
    # The browser skips the pages that are out of view, so short ones keep a long song smooth.
    "pageHeight": 1000,
    "adjustPageHeight": True,
    "pageMarginTop": 10,
    "pageMarginBottom": 10,
    "svgViewBox": True,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
}
_LAYOUTS = {
    "wide": {"pageWidth": 2300, "breaks": "line", "xmlIdSeed": 1},
    "narrow": {"pageWidth": 1000, "breaks": "auto", "xmlIdSeed": 2},
}
_MUSIC_FONT = re.compile(r'<style type="text/css">@font-face.*?</style>', re.DOTALL)
_VIEW_BOX = re.compile(r'viewBox="0 0 (\d+) (\d+)"')


def engrave_sheets(
    analysis: Analysis, options: ExportOptions, layouts: Iterable[str] = tuple(_LAYOUTS)
) -> tuple[str, list[dict[str, float]]]:
    """The markup, and each measure's start and end in seconds.

    Both are empty where there is nothing to write, or only chords with no bars to hold them (a CSV).
    """
    if not (analysis.melody or analysis.notes or (analysis.beats and analysis.chords)):
        return "", []
    # music21 is slow to import.
    from leadline_exporters.notation.compose import compose_sheet
    from leadline_exporters.notation.engraving import engrave
    from leadline_exporters.notation.musicxml import write_sheet
    from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT

    sheet = compose_sheet(analysis, options)
    musicxml = write_sheet(sheet).encode()
    markup = f"<p>{html.escape(sheet.caption)}</p>" if sheet.caption else ""
    for name in layouts:
        pages = engrave(musicxml, **_SHARED_OPTIONS, **_LAYOUTS[name])
        markup += f'<div class="{name}">{"".join(map(_in_box, pages))}</div>'
    # Verovio embeds its font in every page; once is enough.
    markup = _MUSIC_FONT.sub("", markup) + "".join(_MUSIC_FONT.findall(markup)[:1])
    timeline = Timeline(analysis.beats, analysis.meter)
    return markup, [
        {
            "index": index,
            "start": round(timeline.seconds_at(bar.start / TICKS_PER_BEAT), 4),
            "end": round(timeline.seconds_at(bar.end / TICKS_PER_BEAT), 4),
        }
        for index, bar in enumerate(sheet.bars)
    ]


def _in_box(svg: str) -> str:
    """The box keeps the page's place while the browser skips it."""
    width, height = _VIEW_BOX.findall(svg)[0]
    return f'<div style="aspect-ratio:{width}/{height}">{svg}</div>'
