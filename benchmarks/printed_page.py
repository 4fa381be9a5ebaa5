"""Reads what is printed on a lead sheet. One reader serves the original and the export alike."""

import zipfile
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
# MusicXML's kinds: the nearest that Leadline can print, and the semitones that a band plays for each.
KINDS = {
    "major": ("major", (0, 4, 7)),
    "minor": ("minor", (0, 3, 7)),
    "dominant": ("dominant", (0, 4, 7, 10)),
    "dominant-ninth": ("dominant-ninth", (0, 4, 7, 10, 2)),
    "dominant-11th": ("dominant-ninth", (0, 5, 7, 10, 2)),
    "dominant-13th": ("dominant", (0, 4, 9, 10)),
    "major-seventh": ("major-seventh", (0, 4, 7, 11)),
    "major-ninth": ("major-seventh", (0, 4, 7, 11, 2)),
    "major-sixth": ("major-sixth", (0, 4, 7, 9)),
    "maj69": ("major-sixth", (0, 4, 7, 9, 2)),
    "minor-seventh": ("minor-seventh", (0, 3, 7, 10)),
    "minor-ninth": ("minor-seventh", (0, 3, 7, 10, 2)),
    "minor-11th": ("minor-seventh", (0, 3, 7, 10, 5)),
    "minor-13th": ("minor-seventh", (0, 3, 7, 10, 9)),
    "minor-sixth": ("minor-sixth", (0, 3, 7, 9)),
    "minor-major": ("minor", (0, 3, 7, 11)),
    "major-minor": ("minor", (0, 3, 7, 11)),
    "diminished": ("diminished", (0, 3, 6)),
    "diminished-seventh": ("diminished-seventh", (0, 3, 6, 9)),
    "half-diminished": ("half-diminished", (0, 3, 6, 10)),
    "augmented": ("augmented", (0, 4, 8)),
    "augmented-seventh": ("augmented", (0, 4, 8, 10)),
    "augmented-ninth": ("augmented", (0, 4, 8, 10, 2)),
    "suspended-second": ("suspended-second", (0, 2, 7)),
    "suspended-fourth": ("suspended-fourth", (0, 5, 7)),
    "power": ("power", (0, 7)),
}


@dataclass
class PrintedNote:
    """Tied notes count as one. `place` is in quarters from the barline."""

    bar: int
    place: Fraction
    quarters: Fraction
    pitch: int


@dataclass(frozen=True)
class PrintedChord:
    bar: int
    place: Fraction
    root: int
    kind: str
    bass: int


@dataclass
class Page:
    """Bar 1 is the first full bar. `marks` counts the printed notes, rests and ties; slashes are rests."""

    meter: tuple[int, int]
    last_bar: int = 0
    notes: list[PrintedNote] = field(default_factory=list)
    chords: list[PrintedChord] = field(default_factory=list)
    marks: int = 0

    @property
    def bar_quarters(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])


def read_original(path: Path, most_bars: int) -> Page:
    """Straight through, without repeats, up to the first bar of another length."""
    with zipfile.ZipFile(path) as archive:
        name = next(name for name in archive.namelist() if name.endswith("xml") and "META" not in name)
        return _read(fromstring(archive.read(name)), most_bars)


def read_export(musicxml: bytes) -> Page:
    return _read(fromstring(musicxml), None)


def unfold(musicxml: bytes) -> tuple[int, set[tuple[int, float, int]]]:
    """As music21 plays it: the number of bars, and (bar, quarters into it, pitch) for each note struck."""
    from music21 import converter, note, stream

    (part,) = converter.parseData(musicxml, format="musicxml").getElementsByClass(stream.Part)
    measures = part.expandRepeats().getElementsByClass(stream.Measure)
    return len(measures), {
        (index, float(one.offset), one.pitch.midi)
        for index, measure in enumerate(measures)
        for one in measure.getElementsByClass(note.Note)
        if one.notehead != "slash" and (not one.tie or one.tie.type == "start")
    }


def _read(root: Element, most_bars: int | None) -> Page:
    meter = int(root.findtext(".//time/beats", "4")), int(root.findtext(".//time/beat-type", "4"))
    page = Page((4, 4) if meter == (2, 2) else meter)
    divisions = 1
    for index, measure in enumerate(root.findall("part[1]/measure")):
        divisions = int(measure.findtext("attributes/divisions", divisions))
        printed = [
            element
            for element in measure
            if element.tag == "harmony"
            or (element.find("duration") is not None and element.find("chord") is None)
        ]
        length = Fraction(sum(int(element.findtext("duration", "0")) for element in printed), divisions)
        is_pickup = index == 0 and length < page.bar_quarters
        if most_bars and not is_pickup and (length != page.bar_quarters or page.last_bar == most_bars):
            break
        page.last_bar += not is_pickup
        place = page.bar_quarters - length if is_pickup else Fraction(0)
        for element in printed:
            quarters = Fraction(int(element.findtext("duration", "0")), divisions)
            if element.tag == "harmony":
                _add_chord(page, element, place + Fraction(element.findtext("offset", "0")) / divisions)
            else:
                _add_note(page, element, place, quarters)
            place += quarters
    return page


def _semitones(element: Element, prefix: str) -> int:
    return _STEPS[element.findtext(f"{prefix}step", "")] + int(float(element.findtext(f"{prefix}alter", "0")))


def _add_note(page: Page, element: Element, place: Fraction, quarters: Fraction) -> None:
    if element.findtext("notehead") == "slash":
        page.marks += place == 0
        return
    page.marks += 1
    if element.find("pitch") is None:
        return
    pitch = _semitones(element, "pitch/") + 12 * (int(element.findtext("pitch/octave", "")) + 1)
    if element.find("tie[@type='stop']") is not None and page.notes and page.notes[-1].pitch == pitch:
        page.notes[-1].quarters += quarters
        page.marks += 1
    else:
        page.notes.append(PrintedNote(page.last_bar, place, quarters, pitch))


def _add_chord(page: Page, element: Element, place: Fraction) -> None:
    kind = element.findtext("kind", "").strip()
    if kind in KINDS and element.find("root") is not None:
        root = _semitones(element, "root/root-") % 12
        bass = root if element.find("bass") is None else _semitones(element, "bass/bass-") % 12
        if page.chords and (page.chords[-1].bar, page.chords[-1].place) == (page.last_bar, place):
            page.chords.pop()
        page.chords.append(PrintedChord(page.last_bar, place, root, kind, bass))
