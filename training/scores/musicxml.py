"""Reads what rendering needs from compressed MusicXML, fifty times faster than a full parser."""

import zipfile
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from leadline.music.theory import pitch_class_of
from training.scores.score import UNKNOWN, Harmony, Part, Score, note_table, quality_index

KINDS = {
    "major": "major",
    "minor": "minor",
    "dominant": "dominant7",
    "dominant-seventh": "dominant7",
    "dominant-13th": "dominant9",
    "dominant-ninth": "dominant9",
    "major-seventh": "major7",
    "major-ninth": "major7",
    "minor-seventh": "minor7",
    "minor-ninth": "minor7",
    "minor-11th": "minor7",
    "diminished": "diminished",
    "diminished-seventh": "diminished7",
    "half-diminished": "half_diminished",
    "half-diminished-seventh": "half_diminished",
    "augmented": "augmented",
    "augmented-seventh": "augmented",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "major-sixth": "major6",
    "minor-sixth": "minor6",
    "power": "power",
}


@dataclass
class _Staff:
    """One part, in quarter notes."""

    notes: list[list[float]] = field(default_factory=list)
    chords: list[tuple[float, int, int, int]] = field(default_factory=list)
    barlines: list[float] = field(default_factory=lambda: [0.0])


def read_musicxml(path: Path) -> Score | None:
    """The first part is the lead and the last the bass. None for music that changes its beat unit."""
    with zipfile.ZipFile(path) as archive:
        name = next(n for n in archive.namelist() if n.endswith("xml") and not n.startswith("META"))
        root = fromstring(archive.read(name))
    meters = [(int(t.findtext("beats", "4")), int(t.findtext("beat-type", "4"))) for t in root.iter("time")]
    compound = bool(meters) and meters[0][1] == 8 and meters[0][0] in (6, 9, 12)
    if not meters or any((unit == 8) != compound or unit > 8 for _, unit in meters):
        return None
    quarters = 1.5 if compound else 1.0
    staves = [_read_staff(part) for part in root.iter("part")]
    barlines = np.array(staves[0].barlines) / quarters
    # A pickup may be any length: put the first whole bar on a whole beat.
    shift = meters[0][0] * 4 / meters[0][1] / quarters - barlines[1]
    barlines = np.append(0, barlines[1:] + shift)
    barlines = np.unique(barlines[np.abs(barlines - barlines.round()) < 0.01].round())
    parts = []
    for index, staff in enumerate(staves):
        notes = note_table(staff.notes)
        notes[:, :2] = notes[:, :2] / quarters + shift
        parts.append(Part("lead" if index == 0 else "bass" if staff is staves[-1] else "comp", 0, notes))
    changes = [(at / quarters + shift, *rest) for at, *rest in staves[0].chords]
    chords = [
        Harmony(change[0], following[0], *map(int, change[1:]))
        for change, following in pairwise([*changes, (barlines[-1],)])
        if following[0] > change[0]
    ]
    return Score(path.stem, barlines, parts, chords, _keys(root, chords), compound)


def _read_staff(part: Element) -> _Staff:
    staff, divisions = _Staff(), 1.0
    sounding: dict[int, list[float]] = {}
    for measure in part.iter("measure"):
        now = onset = furthest = staff.barlines[-1]
        for element in measure:
            divisions = float(element.findtext("divisions", divisions))
            length = float(element.findtext("duration", 0)) / divisions
            if element.tag == "harmony" and element.find("root") is not None:
                staff.chords.append(
                    (now + float(element.findtext("offset", 0)) / divisions, *_chord(element))
                )
            elif element.tag in ("backup", "forward"):
                now += length if element.tag == "forward" else -length
            elif element.tag == "note" and length:
                if element.find("chord") is None:
                    onset, now = now, now + length
                if element.find("pitch") is not None:
                    pitch = _semitones(element, "pitch/") + 12 * (
                        int(element.findtext("pitch/octave", 4)) + 1
                    )
                    if element.find("tie[@type='stop']") is None or pitch not in sounding:
                        sounding[pitch] = [onset, onset, pitch, 80]
                        staff.notes.append(sounding[pitch])
                    sounding[pitch][1] = onset + length
            furthest = max(furthest, now)
        staff.barlines.append(furthest)
    return staff


def _semitones(element: Element, prefix: str) -> int:
    step = element.findtext(f"{prefix}step") or "C"
    return pitch_class_of(step) + int(float(element.findtext(f"{prefix}alter", 0)))


def _chord(harmony: Element) -> tuple[int, int, int]:
    root = _semitones(harmony, "root/root-") % 12
    bass = root if harmony.find("bass") is None else _semitones(harmony, "bass/bass-") % 12
    kind = KINDS.get(harmony.findtext("kind", "").strip())
    return root, quality_index(kind) if kind else UNKNOWN, bass


def _keys(root: Element, chords: list[Harmony]) -> list[tuple[float, int]]:
    """The signature's major or minor key, if the last chord confirms it."""
    signatures = {key.findtext("fifths", "0") for key in root.iter("key")}
    if len(signatures) != 1 or not chords:
        return []
    major = int(signatures.pop()) * 7 % 12
    for key in (major * 2, (major + 9) % 12 * 2 + 1):
        if chords[-1].root == key // 2:
            return [(0.0, key)]
    return []
