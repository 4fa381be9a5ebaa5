"""What `--transpose`, `--instrument` and `--capo` do to keys, chord names, octaves and the clef."""

from collections.abc import Sequence
from dataclasses import replace

from leadline.result import Chord
from leadline.theory import Key, Mode, pitch_class_of, spell_bass, spell_root
from leadline_exporters.notation.sheet import Clef
from leadline_exporters.options import ExportOptions, Instrument

_WRITTEN_ABOVE_SOUNDING = {Instrument.B_FLAT: 2, Instrument.E_FLAT: 9, Instrument.F: 7}
_PART_NAMES = {
    Instrument.B_FLAT: "B\N{MUSIC FLAT SIGN} instruments",
    Instrument.E_FLAT: "E\N{MUSIC FLAT SIGN} instruments",
    Instrument.F: "F instruments",
}


def instrument_semitones(options: ExportOptions) -> int:
    return _WRITTEN_ABOVE_SOUNDING.get(options.instrument, 0)


def note_semitones(options: ExportOptions) -> int:
    return options.transpose + instrument_semitones(options)


def chord_semitones(options: ExportOptions) -> int:
    """A capo renames the chords alone: the melody stays where it sounds."""
    return note_semitones(options) - options.capo


def part_name(options: ExportOptions) -> str:
    return _PART_NAMES.get(options.instrument, "")


def caption(options: ExportOptions) -> str:
    words = [part_name(options), options.capo and f"Capo {options.capo}"]
    return ", ".join(word for word in words if word)


def move_key(key: Key, semitones: int) -> Key:
    if semitones % 12 == 0 and abs(key.sharps) <= 7:
        return key
    return Key.from_pitch_class((pitch_class_of(key.tonic) + semitones) % 12, key.mode)


def move_chord(chord: Chord, semitones: int, key: Key | None) -> Chord:
    """Spelled afresh for the moved key. A chord that does not move keeps the analysis's spelling."""
    if not chord.root or semitones % 12 == 0:
        return chord
    moved_key = move_key(key, semitones) if key else Key("C", Mode.MAJOR)
    root = spell_root((pitch_class_of(chord.root) + semitones) % 12, chord.quality, moved_key)
    bass_class = (pitch_class_of(chord.bass or chord.root) + semitones) % 12
    return replace(chord, root=root, bass=spell_bass(bass_class, root, chord.quality, moved_key))


def fit_melody(pitches: Sequence[int], instrument: Instrument) -> tuple[Clef, int]:
    """The clef, and the semitones (whole octaves) by which the melody is moved to lie on its staff.

    At concert pitch the clef gives way; a part for an instrument keeps its clef and moves the melody.
    """
    if instrument == Instrument.CONCERT:
        choices = [(clef, 0) for clef in Clef]
    else:
        clef = Clef.BASS if instrument == Instrument.BASS else Clef.TREBLE
        choices = [(clef, 12 * octaves) for octaves in (0, -1, 1, -2, 2, -3, 3, -4, 4)]

    def ledger_cost(choice: tuple[Clef, int]) -> float:
        clef, semitones = choice
        # Bass-clef players are at home above their staff, and singers below the treble's.
        centre = clef.value + (2 if clef == Clef.BASS else -1)
        beyond = sum(max(0, abs(pitch + semitones - centre) - 9) for pitch in pitches)
        return beyond + (0.0 if choice == choices[0] else 0.3 * len(pitches))

    return min(choices, key=ledger_cost)
