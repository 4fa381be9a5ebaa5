"""The user's own recordings of notes and chords, and what their file names say they hold.

A label is the start of a file's name, such as `C#4.wav` or `Am_take2.flac`, or else its folder's name.
"""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from leadline.errors import LimitError, OptionError
from leadline.music.theory import CHORD_SHAPES, ChordQuality, pitch_class_of
from leadline.options import AnalysisOptions, ChordMethod, PitchMethod, Reference

MOST_FILES = 1000
MOST_BYTES = 256 * 2**20
_AUDIO_SUFFIXES = {".wav", ".flac", ".aif", ".aiff", ".ogg", ".oga", ".opus", ".mp3", ".m4a"}
_PIANO_PITCHES = range(21, 109)
_QUALITIES_BY_NAME = {
    name: quality
    for quality, shape in CHORD_SHAPES.items()
    for name in (shape.suffix, shape.harte, quality.value)
} | {"M": ChordQuality.MAJOR, "M7": ChordQuality.MAJOR7}
_NAME = re.compile(r"([A-Ga-g])([#b]|s(?!us)|)(?:[\s_:-](?=(?i:m|dim|aug|sus)))?([^\W_]*)")

ChordName = tuple[int, ChordQuality]


class _Label(NamedTuple):
    """What a name could mean: `C4` a MIDI pitch, `Am` a chord, `C7` either."""

    pitch: int | None
    chord: ChordName | None


def read_references(folder: str | os.PathLike[str]) -> tuple[Reference, ...]:
    """Read the audio files in a folder and those under it. Raises `OptionError` if one has no label."""
    root = Path(folder)
    try:
        if not root.is_dir():
            raise OptionError(f"references must be a folder, and {root} is not one")
        paths = {path.relative_to(root).as_posix(): path for path in _audio_files(root)}
        if not paths:
            raise OptionError(f"the references folder {root} holds no audio files")
        for name in paths:
            _label_of(name)
        if len(paths) > MOST_FILES or sum(path.stat().st_size for path in paths.values()) > MOST_BYTES:
            raise LimitError(f"{root} holds over {MOST_FILES} references or {MOST_BYTES >> 20} MiB of them")
        return tuple(Reference(name, paths[name].read_bytes()) for name in sorted(paths))
    except OSError as error:
        raise OptionError(f"cannot read the reference {error.filename}: {error.strerror}") from None


def check_references(options: AnalysisOptions) -> None:
    """Raise `OptionError` if references are given and the chosen methods would use none of them."""
    if len(options.references) > MOST_FILES:
        raise LimitError(f"at most {MOST_FILES} references can be given, not {len(options.references)}")
    uses_notes = options.pitch_method == PitchMethod.MATCHED_FILTER and note_references(options.references)
    uses_chords = options.chord_method == ChordMethod.CQT_KNN and chord_references(options.references)
    if options.references and not (uses_notes or uses_chords):
        raise OptionError(
            "the references would go unused: notes (C4.wav) need the pitch method matched-filter, "
            "and chords (Am.wav) the chord method cqt-knn"
        )


def note_references(references: Sequence[Reference]) -> list[tuple[int, Reference]]:
    """The recordings of single notes, each with its MIDI pitch."""
    return [(label.pitch, file) for label, file in _labelled(references) if label.pitch is not None]


def chord_references(references: Sequence[Reference]) -> list[tuple[ChordName, Reference]]:
    """The recordings of chords, each with its root's pitch class and its quality."""
    return [(label.chord, file) for label, file in _labelled(references) if label.chord is not None]


def _audio_files(root: Path) -> Iterator[Path]:
    for path in root.rglob("*"):
        is_hidden = any(part.startswith(".") for part in path.relative_to(root).parts)
        if path.suffix.lower() in _AUDIO_SUFFIXES and not is_hidden and path.is_file():
            yield path


def _labelled(references: Sequence[Reference]) -> Iterator[tuple[_Label, Reference]]:
    """A name that reads both ways follows the others; among both kinds, `C7` is a chord and `C5` a note."""
    labels = [_label_of(reference.name) for reference in references]
    has_notes = any(label.chord is None for label in labels)
    has_chords = any(label.pitch is None for label in labels)
    for (pitch, chord), reference in zip(labels, references, strict=True):
        if pitch is not None and chord is not None and (has_notes or has_chords):
            is_chord = has_chords and (not has_notes or chord[1] == ChordQuality.DOMINANT7)
            pitch, chord = (None, chord) if is_chord else (pitch, None)
        yield _Label(pitch, chord), reference


def _label_of(name: str) -> _Label:
    path = PurePosixPath(name)
    folders = [folder.lower() for folder in path.parent.parts]
    for text in (path.parent.name, path.stem):
        pitch, chord = _parse(text)
        label = _Label(None if "chords" in folders else pitch, None if "notes" in folders else chord)
        if label != (None, None):
            return label
    raise OptionError(f"reference {name!r} must be named for a note (C4.wav, F#2.wav) or a chord (Am.wav)")


def _parse(text: str) -> _Label:
    match = _NAME.match(text.replace("\N{MUSIC SHARP SIGN}", "#").replace("\N{MUSIC FLAT SIGN}", "b"))
    if not match:
        return _Label(None, None)
    letter, accidental, rest = match.groups()
    semitones = pitch_class_of(letter.upper()) + {"": 0, "b": -1, "#": 1, "s": 1}[accidental]
    pitch = 12 * (int(rest) + 1) + semitones if re.fullmatch("[0-8]", rest) else None
    quality = _QUALITIES_BY_NAME.get(rest) or _QUALITIES_BY_NAME.get(rest.lower())
    return _Label(
        pitch if pitch in _PIANO_PITCHES else None, None if quality is None else (semitones % 12, quality)
    )
