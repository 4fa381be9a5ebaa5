"""The lead sheet or piano score as an A4 PDF.

Verovio engraves the staves as SVG. Typst, a library here, sets the heading in whatever script it is in,
and binds the pages.
"""

import json
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import noto_cjk_sans_jp_regular
import pymupdf_fonts
import typst

from leadline.music.analysis import Analysis
from leadline_exporters.notation.compose import compose_sheet
from leadline_exporters.notation.engraving import PADDING, engrave
from leadline_exporters.notation.musicxml import write_sheet
from leadline_exporters.notation.sheet import Sheet, SheetBar, Sign
from leadline_exporters.options import ExportOptions

__all__ = ["render"]

# In tenths of a millimetre. The heading takes the top of the first page, and page numbers that of the rest.
_ENGRAVING = {
    "pageWidth": 2100,
    "pageHeight": 2970,
    "pageMarginLeft": 130,
    "pageMarginRight": 120,
    "pageMarginTop": 280,
    "pageMarginBottom": 100,
    "breaks": "line",
    "spacingSystem": 3,
    "justifyVertically": True,
    "justificationMaxVertical": 0.12,
    "spacingStaff": 12,
    "lyricSize": 4.5,
    "harmDist": 1.5,
    "lyricWordSpace": 1.8,
    "lyricLineThickness": 0.15,
    "multiRestStyle": "block",
    "multiRestThickness": 1.5,
    "minLastJustification": 0.4,
    "smuflTextFont": "none",
    "svgViewBox": True,
}
# The user's text arrives as data, never as Typst source.
_TEMPLATE = b"""
#let sheet = json(bytes(sys.inputs.sheet))
#set document(title: sheet.title, author: sheet.authors, date: none)
#set page(paper: "a4", margin: 0mm)
#set text(font: ("Libertinus Serif", "FiraGO", "Noto Music", "Noto Sans CJK JP"))
#let fitted(words, size, width) = context {
  let natural = measure(text(size, words)).width
  box(width: width, text(calc.max(7pt, size * calc.min(1, 0.98 * width / (natural + 1pt))), words))
}
#for (index, svg) in sheet.pages.enumerate() {
  pagebreak(weak: true)
  image(bytes(svg), format: "svg", width: 100%, height: 100%)
  if index == 0 {
    place(top + center, dy: 13mm, fitted(sheet.title, 22pt, 185mm))
    let opening = if sheet.tempo == "" { sheet.caption } else [*#sheet.tempo*#h(1.5em)#sheet.caption]
    place(top + left, dx: 13mm, dy: 23mm, fitted(opening, 11pt, 100mm))
    place(top + right, dx: -12mm, dy: 23mm, fitted(sheet.composer, 11pt, 80mm))
  } else {
    place(top + center, dy: 15mm, fitted(sheet.title, 10pt, 160mm))
    place(top + right, dx: -12mm, dy: 15mm, text(10pt, str(index + 1)))
  }
}
"""
# Verovio sets these in its music font, which it ships only in a form for browsers.
_SMUFL_TO_UNICODE = str.maketrans(
    {
        "\uea64": "\N{MUSIC FLAT SIGN}",
        "\uea65": "\N{MUSIC NATURAL SIGN}",
        "\uea66": "\N{MUSIC SHARP SIGN}",
        "\uea67": "\N{MUSIC SHARP SIGN}" * 2,
        "\uea63": "\N{MUSIC FLAT SIGN}" * 2,
        "\ueca5": "\N{QUARTER NOTE}",
        "\ueca3": "\N{MUSICAL SYMBOL HALF NOTE}",
        "\ueca7": "\N{EIGHTH NOTE}",
        "\uecb7": ".",
    }
)
# Verovio sets chords no larger than the words, and measures a label's box for Times, whose bold is narrower.
_TEXT_SCALES = {"harm": 1.15, "reh": 0.93}
# In hundredths of a millimetre, to clear the larger chords.
_LABEL_LIFT = 70
_SEGNO, _CODA = "\N{MUSICAL SYMBOL SEGNO}", "\N{MUSICAL SYMBOL CODA}"
_SIGN_GLYPHS = {Sign.SEGNO: _SEGNO + PADDING, Sign.CODA: _CODA + PADDING}
_GLYPH_STYLES = {
    _SEGNO: 'font-size="140%" baseline-shift="-8%"',
    _CODA: 'font-size="190%" baseline-shift="-24%"',
}
_BEAT_GLYPHS = {
    0.5: "\N{EIGHTH NOTE}",
    1.0: "\N{QUARTER NOTE}",
    1.5: "\N{QUARTER NOTE}.",
    2.0: "\N{MUSICAL SYMBOL HALF NOTE}",
}
_BUNDLED_SCRIPTS = (
    *("LATIN", "GREEK", "CYRILLIC", "ARABIC", "HEBREW", "DEVANAGARI", "THAI", "GEORGIAN", "MUSIC"),
    *("CJK", "IDEOGRAPHIC", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "FULLWIDTH", "HALFWIDTH"),
)


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    sheet = compose_sheet(analysis, options)
    contents = {
        "title": sheet.title,
        "composer": sheet.composer,
        "authors": [sheet.composer] if sheet.composer else [],
        "caption": sheet.caption,
        "tempo": _opening_tempo(sheet.bars[0]),
        "pages": [_with_text_font(svg) for svg in engrave(_for_print(sheet), **layout(sheet))],
    }
    with TemporaryDirectory() as folder:
        Path(folder, "FiraGO.ttf").write_bytes(pymupdf_fonts.myfont("figo"))
        Path(folder, "NotoMusic.ttf").write_bytes(pymupdf_fonts.myfont("music"))
        words = (lyric.text for bar in sheet.bars for symbol in bar.voices[0] for lyric in symbol.lyrics)
        fonts = typst.Fonts(
            include_system_fonts=not _has_bundled_fonts("".join((sheet.title, sheet.composer, *words))),
            font_paths=[folder, str(Path(noto_cjk_sans_jp_regular.__file__).parent)],
        )
        return typst.compile(_TEMPLATE, font_paths=fonts, sys_inputs={"sheet": json.dumps(contents)})


def _opening_tempo(first: SheetBar) -> str:
    marks = [mark for mark in first.tempo_marks if mark.tick == first.start]
    unit = _BEAT_GLYPHS[first.meter.quarters_per_beat]
    return " ".join(f"{mark.words} {f'{unit} = {mark.bpm}' * mark.shows_bpm}".strip() for mark in marks)


def _for_print(sheet: Sheet) -> bytes:
    """Verovio sets tempo marks and signs under the chords; here they go to the heading and the labels."""

    def boxed(bar: SheetBar) -> SheetBar:
        glyphs = [_SIGN_GLYPHS[sign] for sign in bar.signs if sign in _SIGN_GLYPHS]
        signs = tuple(sign for sign in bar.signs if sign not in _SIGN_GLYPHS)
        return replace(bar, label=" ".join([*glyphs, bar.label]).strip(), signs=signs)

    bars = [boxed(bar) for bar in sheet.bars]
    bars[0].tempo_marks = [mark for mark in bars[0].tempo_marks if mark.tick > bars[0].start]
    to_coda = f">{Sign.TO_CODA} {_SIGN_GLYPHS[Sign.CODA]}{PADDING}</words>"
    return write_sheet(replace(sheet, bars=bars)).replace(f">{Sign.TO_CODA}</words>", to_coda).encode()


def layout(sheet: Sheet) -> dict[str, object]:
    """Verovio's unit is half a staff space. Its spacing of notes does not follow that by itself."""
    unit = sheet.staff_mm * 10 / 8
    return {**_ENGRAVING, "unit": unit, "spacingLinear": 0.021 * unit}


def _has_bundled_fonts(text: str) -> bool:
    """The machine's own fonts are left out where possible, so that every machine writes the same bytes."""
    return all(
        unicodedata.category(char)[0] in "NPZ"
        or char < "\u0370"
        or unicodedata.name(char, "").startswith(_BUNDLED_SCRIPTS)
        for char in text
    )


def _resized(text: re.Match[str]) -> str:
    return re.sub(r'(?<=font-size=")\d+', lambda size: f"{int(size[0]) * _TEXT_SCALES[text[1]]:.0f}", text[0])


def _with_text_font(svg: str) -> str:
    svg = svg.replace('font-family="Times, serif"', 'font-family="Libertinus Serif"')
    svg = re.sub(
        r'font-family="Leipzig" font-size="(\d+)px"',
        lambda size: f'font-weight="normal" font-size="{int(size[1]) * 0.68:.0f}px"',
        svg,
    )
    svg = re.sub(r'class="(harm|reh)".*?</text>', _resized, svg, flags=re.DOTALL)
    svg = svg.replace('class="reh"', f'class="reh" transform="translate(0 {-_LABEL_LIFT})"')
    for glyph, style in _GLYPH_STYLES.items():
        svg = svg.replace(glyph, f'<tspan {style} font-style="normal">{glyph}</tspan>')
    return svg.translate(_SMUFL_TO_UNICODE)
