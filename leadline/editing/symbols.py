"""Reads a chord symbol as musicians write it."""

import re
from typing import NamedTuple

from leadline.errors import OptionError
from leadline.music.theory import CHORD_SHAPES, ChordQuality
from leadline.storage.plain import shown

_NO_CHORD = re.compile(r"n\.?(c\.?)?|nochord|none|tacet", re.IGNORECASE)
_SYMBOL = re.compile(r"([A-Ga-g][#b]?)(.{0,24}?)(?:/([A-Ga-g][#b]?))?")
_SIGNS = str.maketrans(
    {"♯": "#", "♭": "b", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "∆": "Δ", "△": "Δ", "º": "°"}
    | dict.fromkeys(" (),:")
)
# Each in turn, from the many ways of writing a thing to the way that our table and music21 have.
_SPELLINGS = (
    (r"[Δ^](?!\d)", "M7"),
    (r"[Δ^]|(?i:maj(or)?|ma(?!d)|j)", "M"),
    (r"^(-|(?i:min(or)?|mi))", "m"),
    (r"^([øØ]7?|(?i:hdim7?|half-?dim7?))", "m7b5"),
    (r"^([°o](?!mit)|(?i:dim(inished)?))", "dim"),
    (r"^(\+|(?i:aug(mented)?))", "aug"),
    (r"(?i)^dom(inant)?", ""),
    (r"(?i)sus(?![249])", "sus4"),
    (r"(?i)sus", "sus"),
    (r"(?i)add", "add"),
    (r"(?i)^7?alt", "7#9"),
    (r"(?<=\d)(\+|aug)$", "#5"),
    (r"\+(?=\d)", "#"),
    (r"-(?=\d)", "b"),
    (r"6/?9", "6add9"),
    (r"^(2|sus9)$", "sus2"),
    (r"^4$", "sus4"),
    (r"^M(?=$|6|add)", ""),
    (r"no(?=[35])", "omit"),
    (r"^omit3$", "5"),
)
_QUALITIES = {shape.suffix.replace("maj", "M"): quality for quality, shape in CHORD_SHAPES.items()}
# A kind of chord, then the degrees that are changed: what music21 is asked to build.
_EXTENDED = re.compile(r"(m?M?|dim|aug)(6|7|9|11|13)?(sus[24])?((?:(?:add[#b]?|omit|[#b])(?:1[13]|[2-79]))*)")
# What it costs to leave out a typed tone, by its semitones above the root. A third says the most.
_LOSS = {3: 4.0, 4: 4.0, 6: 1.5, 7: 0.5, 8: 2.5, 10: 2.0, 11: 2.0}
_EXTENSION_LOSS = 1.0
_SUSPENSION_LOSS = 3.0
_FOREIGN_TONE_COST = 3.0


class TypedChord(NamedTuple):
    """`remark` says so where the chord is only the nearest that an analysis can hold."""

    root: str
    quality: ChordQuality
    bass: str
    remark: str = ""


def read_chord(text: str) -> TypedChord:
    """Read `Bbm7`, `f#-`, `EΔ`, `Cø`, `D/F#`, `N.C.` or, to the nearest quality, `C13` and `Cadd9`."""
    plain = re.sub(r"(?i)(?<=^[a-g])-?(flat|sharp)", _as_sign, text.translate(_SIGNS))
    if _NO_CHORD.fullmatch(plain):
        return TypedChord("", ChordQuality.NO_CHORD, "")
    if parts := _SYMBOL.fullmatch(plain):
        root, suffix, bass = parts[1].capitalize(), parts[2], (parts[3] or parts[1]).capitalize()
        for pattern, spelling in _SPELLINGS:
            suffix = re.sub(pattern, spelling, suffix)
        if suffix in _QUALITIES:
            return TypedChord(root, _QUALITIES[suffix], bass)
        if tones := _semitones(suffix):
            quality = min(CHORD_SHAPES, key=lambda quality: _distance(tones, quality))
            written = root + CHORD_SHAPES[quality].suffix + (f"/{bass}" if bass != root else "")
            remark = f"{text.strip()} is written as {written}, the nearest chord that Leadline has."
            return TypedChord(root, quality, bass, remark)
    raise OptionError(f"a chord is written as C, F#m7, Bb/D, Gsus4 or N.C., not {shown(text)}")


def _as_sign(word: re.Match[str]) -> str:
    return "b" if word[1].lower() == "flat" else "#"


def _semitones(suffix: str) -> set[int]:
    """The tones above the root; none if it is no chord."""
    if not (parts := _EXTENDED.fullmatch(suffix)):
        return set()
    # music21 is slow to import, and only a chord beyond our own table needs it.
    from music21.exceptions21 import Music21Exception
    from music21.harmony import ChordSymbol

    kind, degree, suspension, changes = (part or "" for part in parts.groups())
    try:
        tones = {pitch.pitchClass for pitch in ChordSymbol(f"C{kind}{degree}{changes}").pitches}
    except (Music21Exception, ValueError):
        return set()
    return tones - {3, 4} | {2 if suspension == "sus2" else 5} if suspension else tones


def _distance(tones: set[int], quality: ChordQuality) -> float:
    losses = dict(_LOSS)
    if 4 in tones:
        losses[3] = _EXTENSION_LOSS  # a sharp ninth
    elif 3 not in tones:
        losses |= {5: _SUSPENSION_LOSS, 2: _SUSPENSION_LOSS - (5 in tones)}
    if 7 in tones:
        losses |= dict.fromkeys((6, 8), _EXTENSION_LOSS)  # a sharp eleventh, a flat thirteenth
    own = set(CHORD_SHAPES[quality].semitones)
    return sum(losses.get(tone, _EXTENSION_LOSS) for tone in tones - own) + _FOREIGN_TONE_COST * len(
        own - tones
    )
