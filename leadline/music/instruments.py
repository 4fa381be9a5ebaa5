"""The instruments that a part can be written for, and the names that players call them by."""

import re
from enum import StrEnum

from leadline.errors import OptionError


class Instrument(StrEnum):
    """The first five suit any instrument in that key or clef; the others have their own range and octave."""

    CONCERT = "concert"
    B_FLAT = "bb"
    E_FLAT = "eb"
    F = "f"
    BASS = "bass"
    SOPRANO_SAX = "soprano-sax"
    ALTO_SAX = "alto-sax"
    TENOR_SAX = "tenor-sax"
    BARITONE_SAX = "baritone-sax"
    CLARINET = "clarinet"
    BASS_CLARINET = "bass-clarinet"
    TRUMPET = "trumpet"
    HORN = "horn"
    TROMBONE = "trombone"
    TUBA = "tuba"
    PICCOLO = "piccolo"
    FLUTE = "flute"
    OBOE = "oboe"
    BASSOON = "bassoon"
    VIOLIN = "violin"
    VIOLA = "viola"
    CELLO = "cello"
    GUITAR = "guitar"
    BASS_GUITAR = "bass-guitar"


_OTHER_NAMES = {
    Instrument.CONCERT: ("c", "concert pitch", "piano", "keyboard", "voice", "vocals", "ukulele"),
    Instrument.BASS: ("bass clef",),
    Instrument.BARITONE_SAX: ("bari sax", "bari"),
    Instrument.TRUMPET: ("cornet", "flugelhorn", "flugel"),
    Instrument.HORN: ("french horn",),
    Instrument.TROMBONE: ("euphonium",),
    Instrument.VIOLIN: ("fiddle", "mandolin"),
    Instrument.CELLO: ("violoncello",),
    Instrument.GUITAR: ("electric guitar", "acoustic guitar"),
    Instrument.BASS_GUITAR: ("electric bass", "double bass", "upright bass", "string bass", "contrabass"),
}
# A name may come with its key, as in "Bb trumpet" or "horn in F". "Clarinet in A" is another instrument.
_KEYS = {
    "bb": ("soprano-sax", "tenor-sax", "clarinet", "bass-clarinet", "trumpet"),
    "eb": ("alto-sax", "baritone-sax"),
    "f": ("horn",),
}


def parse_instrument(text: str) -> Instrument:
    """Read `alto sax`, `Tenor Saxophone`, `horn in F`, `B♭` or `e-flat`."""
    plain = re.sub(r"[\s_-]+", " ", str(text).lower().replace("\N{MUSIC FLAT SIGN}", "b")).strip()
    plain = re.sub(r"\b([be]) ?(flat|b)\b", r"\1b", plain).replace("saxophone", "sax")
    plain = re.sub(r"^in | instruments?$", "", plain)
    for instrument in Instrument:
        names = [instrument.replace("-", " "), *_OTHER_NAMES.get(instrument, ())]
        for key in (key for key, members in _KEYS.items() if instrument in members):
            names += [form for name in names for form in (f"{key} {name}", f"{name} in {key}")]
        if plain in names:
            return instrument
    raise OptionError(f"instrument must be one of {', '.join(Instrument)}, not {text!r}")
