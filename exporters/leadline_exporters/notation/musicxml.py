"""The lead sheet or piano score as MusicXML 4.0.

music21 writes the measures. What it cannot write, or writes in a way that MuseScore misreads, is then
set in its element tree.
"""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from music21.musicxml.m21ToXml import ScoreExporter

from leadline.music.analysis import Analysis, Chord
from leadline.music.theory import CHORD_SHAPES, ChordQuality, pitch_class_of
from leadline_exporters.notation.compose import compose_sheet
from leadline_exporters.notation.sheet import Sheet, SheetBar
from leadline_exporters.notation.streams import build_score
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT
from leadline_exporters.options import ExportOptions

__all__ = ["render"]

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_KINDS = {
    ChordQuality.MAJOR: "major",
    ChordQuality.MINOR: "minor",
    ChordQuality.DOMINANT7: "dominant",
    ChordQuality.MAJOR7: "major-seventh",
    ChordQuality.MINOR7: "minor-seventh",
    ChordQuality.DIMINISHED: "diminished",
    ChordQuality.DIMINISHED7: "diminished-seventh",
    ChordQuality.HALF_DIMINISHED: "half-diminished",
    ChordQuality.AUGMENTED: "augmented",
    ChordQuality.SUS2: "suspended-second",
    ChordQuality.SUS4: "suspended-fourth",
    ChordQuality.MAJOR6: "major-sixth",
    ChordQuality.MINOR6: "minor-sixth",
    ChordQuality.DOMINANT9: "dominant-ninth",
    ChordQuality.POWER: "power",
}
# A4 in tenths of a staff space, with a staff 7 mm high.
_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN = 1200, 1697, 70
# Steps down the scale for the semitones by which Bb, F and Eb instruments sound below their parts.
_DIATONIC_STEPS = {0: 0, 2: 1, 7: 4, 9: 5}


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    return write_sheet(compose_sheet(analysis, options)).encode()


def write_sheet(sheet: Sheet) -> str:
    written = ScoreExporter(build_score(sheet), makeNotation=False).parse()
    measures = written.findall("part/measure")
    divisions = int(measures[0].findtext("attributes/divisions", ""))
    for bar, measure in zip(sheet.bars, measures, strict=True):
        _add_chords(measure, bar, divisions)
    _add_opening(measures[0], sheet)
    root = _header(sheet)
    root.extend(written.findall("part-list"))
    for name in root.iterfind("part-list/score-part/part-name"):
        name.set("print-object", "no")
    SubElement(root, "part", id="P1").extend(measures)
    indent(root)
    return f"{_PROLOGUE}{tostring(root, encoding='unicode')}\n"


def _child(parent: Element, path: str, text: object = None, /, **attributes: object) -> Element:
    """Add a new element for each step of `path`; the last gets the text and the attributes."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = None if text is None else str(text)
    parent.attrib.update({name.replace("_", "-"): str(value) for name, value in attributes.items()})
    return parent


def _header(sheet: Sheet) -> Element:
    """In place of music21's, which carries today's date and names music21 as the composer."""
    root = Element("score-partwise", version="4.0")
    _child(root, "work/work-title", sheet.title)
    identification = _child(root, "identification")
    if sheet.composer:
        _child(identification, "creator", sheet.composer, type="composer")
    encoding = _child(identification, "encoding")
    _child(encoding, "software", "Leadline")
    _child(encoding, "supports", element="accidental", type="yes")
    _child(encoding, "supports", element="beam", type="yes")
    _child(encoding, "supports", element="print", attribute="new-system", type="yes", value="yes")
    defaults = _child(root, "defaults")
    scaling = _child(defaults, "scaling")
    _child(scaling, "millimeters", 7)
    _child(scaling, "tenths", 40)
    page = _child(defaults, "page-layout")
    _child(page, "page-height", _PAGE_HEIGHT)
    _child(page, "page-width", _PAGE_WIDTH)
    margins = _child(page, "page-margins", type="both")
    for side in ("left", "right", "top", "bottom"):
        _child(margins, f"{side}-margin", _MARGIN)
    top = _PAGE_HEIGHT - _MARGIN
    title_points = min(22, max(10, 950 // len(sheet.title)))
    for kind, text, x, y, justify, valign, points in (
        ("title", sheet.title, _PAGE_WIDTH // 2, top, "center", "top", title_points),
        ("composer", sheet.composer, _PAGE_WIDTH - _MARGIN, top - 100, "right", "bottom", 11),
        ("part name", sheet.caption, _MARGIN, top - 100, "left", "bottom", 11),
    ):
        if text:
            credit = _child(root, "credit", page=1)
            _child(credit, "credit-type", kind)
            place = {"default_x": x, "default_y": y, "justify": justify, "valign": valign}
            _child(credit, "credit-words", text, font_size=points, **place)
    return root


def _add_opening(measure: Element, sheet: Sheet) -> None:
    """The instrument's transposition, and the swing mark as part of the tempo mark."""
    if sheet.sounding_semitones:
        octaves, semitones = divmod(-sheet.sounding_semitones, 12)
        transpose = _child(measure.findall("attributes")[0], "transpose")
        _child(transpose, "diatonic", -_DIATONIC_STEPS[semitones])
        _child(transpose, "chromatic", -semitones)
        if octaves:
            _child(transpose, "octave-change", -octaves)
    if sheet.swings:
        # As words alone: MuseScore 3 rejects a file with MusicXML 4's <swing>.
        words = Element("direction-type")
        _child(words, "words", "Swing ", font_weight="bold")
        measure.findall("direction")[0].insert(0, words)


def _add_chords(measure: Element, bar: SheetBar, divisions: int) -> None:
    """Each symbol stands before the note or rest that it falls on, with an offset if it falls within it."""
    notes = [note for note in measure.findall("note") if note.find("chord") is None]
    starts = [symbol.start for symbol in bar.staves[0]] or [bar.start]
    for tick, chord in bar.chords:
        index = sum(start <= tick for start in starts) - 1
        element = _harmony(chord) if chord.root else _no_chord()
        if late_ticks := tick - starts[index]:
            _child(
                element,
                "offset",
                round(late_ticks * bar.meter.quarters_per_beat * divisions / TICKS_PER_BEAT),
            )
        measure.insert(list(measure).index(notes[index]), element)


def _harmony(chord: Chord) -> Element:
    harmony = Element("harmony")
    _add_name(harmony, "root", chord.root)
    _child(harmony, "kind", _KINDS[chord.quality], text=CHORD_SHAPES[chord.quality].suffix)
    if chord.bass and pitch_class_of(chord.bass) != pitch_class_of(chord.root):
        _add_name(harmony, "bass", chord.bass)
    return harmony


def _add_name(harmony: Element, tag: str, name: str) -> None:
    element = _child(harmony, tag)
    _child(element, f"{tag}-step", name[0])
    if alter := name.count("#") - name.count("b"):
        _child(element, f"{tag}-alter", alter)


def _no_chord() -> Element:
    """As words, because MuseScore 3 prints a harmony of kind `none` as "CN.C."."""
    direction = Element("direction", placement="above")
    _child(direction, "direction-type/words", "N.C.", font_size=11, font_style="normal")
    return direction
