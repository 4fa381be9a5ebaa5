"""All that stands before the music: title, credits, page and part list."""

from xml.etree.ElementTree import Element

from leadline_exporters.notation.musicxml.elements import child
from leadline_exporters.notation.pages import MARGIN_MM, PAGE_HEIGHT_MM, PAGE_WIDTH_MM
from leadline_exporters.notation.sheet import Sheet

PART_ID = "P1"
_STAFF_TENTHS = 40
_LYRIC_POINTS = 10
_CREDITS_BELOW_TOP_MM = 17.5


def score_with_heading(sheet: Sheet) -> Element:
    root = Element("score-partwise", version="4.0")
    child(root, "work/work-title", sheet.title)
    identification = child(root, "identification")
    if sheet.composer:
        child(identification, "creator", sheet.composer, type="composer")
    encoding = child(identification, "encoding")
    child(encoding, "software", "Leadline")
    child(encoding, "supports", element="accidental", type="yes")
    child(encoding, "supports", element="beam", type="yes")
    child(encoding, "supports", element="print", attribute="new-system", type="yes", value="yes")
    _add_page(root, sheet)
    _add_credits(root, sheet)
    part = child(root, "part-list/score-part", id=PART_ID)
    child(part, "part-name", sheet.player.name, print_object="no")
    child(child(part, "score-instrument", id=f"{PART_ID}-I1"), "instrument-name", sheet.player.name)
    midi = child(part, "midi-instrument", id=f"{PART_ID}-I1")
    child(midi, "midi-channel", 1)
    child(midi, "midi-program", sheet.player.program)
    return root


def _tenths(millimetres: float, sheet: Sheet) -> int:
    return round(millimetres * _STAFF_TENTHS / sheet.staff_mm)


def _add_page(root: Element, sheet: Sheet) -> None:
    defaults = child(root, "defaults")
    scaling = child(defaults, "scaling")
    child(scaling, "millimeters", f"{sheet.staff_mm:g}")
    child(scaling, "tenths", _STAFF_TENTHS)
    page = child(defaults, "page-layout")
    child(page, "page-height", _tenths(PAGE_HEIGHT_MM, sheet))
    child(page, "page-width", _tenths(PAGE_WIDTH_MM, sheet))
    margins = child(page, "page-margins", type="both")
    for side in ("left", "right", "top", "bottom"):
        child(margins, f"{side}-margin", _tenths(MARGIN_MM, sheet))
    child(defaults, "lyric-font", font_size=_LYRIC_POINTS)


def _add_credits(root: Element, sheet: Sheet) -> None:
    top = PAGE_HEIGHT_MM - MARGIN_MM
    lower = top - _CREDITS_BELOW_TOP_MM
    title_points = min(22, max(10, 950 // len(sheet.title)))
    for kind, text, x, y, justify, valign, points in (
        ("title", sheet.title, PAGE_WIDTH_MM / 2, top, "center", "top", title_points),
        ("composer", sheet.composer, PAGE_WIDTH_MM - MARGIN_MM, lower, "right", "bottom", 11),
        ("part name", sheet.caption, MARGIN_MM, lower, "left", "bottom", 11),
    ):
        if text:
            credit = child(root, "credit", page=1)
            child(credit, "credit-type", kind)
            place = {"default_x": _tenths(x, sheet), "default_y": _tenths(y, sheet)}
            child(credit, "credit-words", text, font_size=points, justify=justify, valign=valign, **place)
