"""Builds analyses from a few words, and reads MusicXML back without the exporter's help."""

import itertools
import re
from fractions import Fraction

from lxml import etree

from leadline import Analysis, Beat, Chord, ChordQuality, Key, KeySpan, Mode, Note
from leadline.music.theory import CHORD_SHAPES
from leadline.options import parse_meter
from leadline_exporters.notation import musicxml
from leadline_exporters.options import ExportOptions

QUALITIES = {shape.suffix: quality for quality, shape in CHORD_SHAPES.items()}
VALUES = {
    "whole": "1",
    "half": "2",
    "quarter": "4",
    "eighth": "8",
    "16th": "16",
    "32nd": "32",
    "64th": "64",
    "breve": "1/2",
}


def analysis_of(
    melody=(), chords=(), *, notes=(), keys=((0, "C"),), bpm=100, meter="4/4", bars=None, pickup=0, **fields
):
    """Notes are (start, length, pitch) and chords (start, length, symbol), in beats."""
    meter, seconds = parse_meter(meter) if isinstance(meter, str) else meter, 60 / bpm
    usual = meter.beats_per_bar
    numbers = [(0, beat + 1) for beat in range(usual - pickup, usual)]
    numbers += [(bar, beat + 1) for bar, count in enumerate(bars or [usual] * 16, 1) for beat in range(count)]

    def span(start, length):
        return start * seconds, (start + length) * seconds, start, start + length

    def chord(start, length, symbol):
        if symbol == "N.C.":
            return Chord(*span(start, length), "", ChordQuality.NO_CHORD, "", 1.0)
        name, _, bass = symbol.partition("/")
        root = re.match("[A-G][#b]*", name)[0]
        return Chord(*span(start, length), root, QUALITIES[name[len(root) :]], bass or root, 1.0)

    return Analysis(
        duration_seconds=len(numbers) * seconds,
        tempo_bpm=bpm,
        meter=meter,
        beats=tuple(Beat(index * seconds, *number) for index, number in enumerate(numbers)),
        keys=tuple(
            KeySpan(at * seconds, at, Key(name.rstrip("m"), Mode.MINOR if name[-1] == "m" else Mode.MAJOR))
            for at, name in keys
        ),
        chords=tuple(chord(*row) for row in chords),
        melody=tuple(Note(*span(start, length), pitch, 80) for start, length, pitch in melody),
        notes=tuple(Note(*span(start, length), pitch, 80) for start, length, pitch in notes),
        **fields,
    )


def legato(starts, pitch=67):
    """A note from each start to just before the next; the last number only ends one."""
    return [(start, 0.9 * (end - start), pitch) for start, end in itertools.pairwise(starts)]


def quarters(*pitches):
    return [(beat, 0.9, pitch) for beat, pitch in enumerate(pitches)]


def score_of(analysis, **options):
    return etree.fromstring(musicxml.render(analysis, ExportOptions(**options)))


def rhythm(score):
    """Such as `4. 8~ 2 | r4 t8 t8 t8 r2 | / / / / | R`: r is a rest, t a triplet, ~ a tie, R a bar's rest."""

    def word(note):
        if note.findtext("notehead") == "slash":
            return "/"
        if note.find("rest[@measure='yes']") is not None:
            return "R"
        rest, triplet, tie = (
            mark * len(note.findall(path))
            for mark, path in (("r", "rest"), ("t", "time-modification"), ("~", "tie[@type='start']"))
        )
        return f"{rest}{triplet}{VALUES[note.findtext('type')]}{'.' * len(note.findall('dot'))}{tie}"

    return " | ".join(" ".join(map(word, measure.iter("note"))) for measure in score.iter("measure"))


def _name(element, prefix=""):
    alter = int(element.findtext(f"{prefix}alter", "0"))
    return element.findtext(f"{prefix}step") + "#" * alter + "b" * -alter


def pitches(score, staff=None):
    notes = score.xpath("//note[pitch][not(tie[@type='stop'])][not(notehead='slash')]")
    return [
        _name(note.find("pitch")) + note.findtext("pitch/octave")
        for note in notes
        if staff is None or note.findtext("staff") == str(staff)
    ]


def symbols(score):
    """(bar, quarters into the bar, text) for each chord symbol."""
    divisions, found = int(score.findtext(".//divisions")), []
    for measure in score.iter("measure"):
        now = 0
        for element in measure:
            at = int(measure.get("number")), Fraction(now + int(element.findtext("offset", "0")), divisions)
            if element.tag == "harmony":
                bass = "".join(f"/{_name(bass, 'bass-')}" for bass in element.iter("bass"))
                found.append(
                    (*at, _name(element.find("root"), "root-") + element.find("kind").get("text") + bass)
                )
            elif element.findtext("direction-type/words") == "N.C.":
                found.append((*at, "N.C."))
            elif element.tag == "note" and element.find("chord") is None:
                now += int(element.findtext("duration"))
    return found
