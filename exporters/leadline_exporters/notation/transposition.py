"""What `--transpose`, `--instrument` and `--capo` do to keys, chord names, octaves and the clef."""

from collections.abc import Sequence
from dataclasses import replace

from leadline.music.analysis import Chord
from leadline.music.theory import Key, Mode, pitch_class_of, spell_bass, spell_root
from leadline_exporters.notation.sheet import Clef
from leadline_exporters.options import ExportOptions, Instrument

_WRITTEN_ABOVE_SOUNDING = {Instrument.B_FLAT: 2, Instrument.E_FLAT: 9, Instrument.F: 7}
_PART_NAMES = {
    Instrument.B_FLAT: "B\N{MUSIC FLAT SIGN} instruments",
    Instrument.E_FLAT: "E\N{MUSIC FLAT SIGN} instruments",
    Instrument.F: "F instruments",
}
# Lead sheets are read in the treble clef, unless another saves this much overhang a note.
_CLEF_COSTS = {Clef.TREBLE: 0.0, Clef.TREBLE_OCTAVE_DOWN: 0.7, Clef.TREBLE_OCTAVE_UP: 2.0, Clef.BASS: 2.5}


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
        clef = min(_CLEF_COSTS, key=lambda clef: _mean_overhang(pitches, clef.value - 2) + _CLEF_COSTS[clef])
        return clef, 0
    clef = Clef.BASS if instrument == Instrument.BASS else Clef.TREBLE
    # Wind and bass players are more at home above their staff than below it.
    centre = clef.value + 2
    return clef, min(
        range(-48, 49, 12), key=lambda shift: _mean_overhang(pitches, centre - shift) + 0.05 * abs(shift)
    )


def _mean_overhang(pitches: Sequence[int], centre: int) -> float:
    """Semitones by which the average note lies outside a staff around `centre`."""
    return sum(max(0, abs(pitch - centre) - 9) for pitch in pitches) / max(1, len(pitches))
