"""The saved analysis, which loads back equal."""

from dataclasses import replace

from leadline.music.analysis import Analysis
from leadline.storage.saved import dumps
from leadline_exporters.options import ExportOptions


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    return dumps(replace(analysis, title=options.title or analysis.title))
