"""Carries corrections to the same places in every repeat of their section."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from leadline.editing import correct
from leadline.editing.corrections import (
    ChordCorrection,
    Correction,
    NoteCorrection,
    SectionCorrection,
    Tone,
    WordCorrection,
)
from leadline.editing.places import Ruler
from leadline.editing.words import find_word
from leadline.music.analysis import Analysis, Note, key_at
from leadline.music.repeats import Counterpart, Repeats
from leadline.music.theory import Key, Mode, pitch_class_of, spell_bass, spell_root

# A singer places the same note this much earlier or later from one repeat to the next.
_SAME_NOTE_BEATS = 0.3
# Rounding alone puts this much of a chord into the next section.
_SLIVER_BEATS = 0.05


def in_every_repeat(analysis: Analysis, corrections: Sequence[Correction]) -> list[Correction]:
    """What does the same in the other repeats, in their keys. The analysis already has the corrections."""
    # Repeats are matched once: each copy changes the chords and notes that they are matched by.
    repeats, ruler = Repeats(analysis), Ruler(analysis)
    copies: list[Correction] = []
    for correction in corrections:
        found: Sequence[Correction] = ()
        match correction:
            case ChordCorrection():
                found = list(_chords(correction, analysis, repeats, ruler))
            case NoteCorrection():
                found = list(_notes(correction, analysis, repeats, ruler))
            case WordCorrection():
                found = list(_words(correction, analysis, repeats, ruler))
            case SectionCorrection():
                found = [
                    SectionCorrection(one.start_seconds, one.end_seconds, one.letter, correction.name)
                    for one in analysis.sections
                    if one.letter == correction.letter and one.name != correction.name
                ]
        analysis = correct(analysis, found)
        copies += found
    return copies


def _chords(
    chord: ChordCorrection, analysis: Analysis, repeats: Repeats, ruler: Ruler
) -> Iterator[ChordCorrection]:
    start, end = (ruler.beats_at(seconds) for seconds in (chord.start_seconds, chord.end_seconds))
    for other, first, last in _counterparts(start, end, analysis, repeats):
        copy = replace(chord, start_seconds=ruler.seconds_at(first), end_seconds=ruler.seconds_at(last))
        if other.semitones and chord.root:
            key = key_at(analysis.keys, ruler.seconds_at(other.beats)) or Key("C", Mode.MAJOR)
            root, bass = (
                (pitch_class_of(name or chord.root) + other.semitones) % 12
                for name in (chord.root, chord.bass)
            )
            name = spell_root(root, chord.quality, key)
            copy = replace(copy, root=name, bass=spell_bass(bass, name, chord.quality, key))
        yield copy


def _counterparts(
    start_beats: float, end_beats: float, analysis: Analysis, repeats: Repeats
) -> Iterator[tuple[Counterpart, float, float]]:
    """Where a span starts and ends in the repeats of each section that it reaches into."""
    for section in analysis.sections:
        start, end = max(start_beats, section.start_beats), min(end_beats, section.end_beats)
        for other in repeats.of_place(start) if end - start > _SLIVER_BEATS else ():
            yield other, other.beats, min(other.beats + end - start, other.section.end_beats)


def _notes(
    correction: NoteCorrection, analysis: Analysis, repeats: Repeats, ruler: Ruler
) -> Iterator[NoteCorrection]:
    """A repeat keeps its own timing unless that was corrected. One that lacks the note is left alone."""
    old, new = correction.old, correction.new
    if (tone := old or new) is None:
        return
    note = ruler.spanning(Note(0, 0, 0, 0, tone.pitch, 1), tone.start_seconds, tone.end_seconds)
    for other in repeats.of_note(note):
        twin = min(analysis.melody, key=lambda one: abs(one.start_beats - other.beats), default=None)
        was = None
        if twin and abs(twin.start_beats - other.beats) <= _SAME_NOTE_BEATS:
            was = Tone(twin.start_seconds, twin.end_seconds, twin.pitch)
        elif old:
            continue
        if new is None:
            yield NoteCorrection(was)
        elif old and was and replace(old, pitch=new.pitch) == new:
            yield NoteCorrection(was, replace(was, pitch=new.pitch + other.semitones))
        else:
            start, end = (
                ruler.seconds_at(ruler.beats_at(seconds) + other.beats - note.start_beats)
                for seconds in (new.start_seconds, new.end_seconds)
            )
            yield NoteCorrection(was if old else None, Tone(start, end, new.pitch + other.semitones))


def _words(
    word: WordCorrection, analysis: Analysis, repeats: Repeats, ruler: Ruler
) -> Iterator[WordCorrection]:
    """Only where the repeat has the same word: verses differ."""
    note = ruler.spanning(Note(0, 0, 0, 0, 0, 1), word.seconds, word.seconds)
    for other in repeats.of_note(note):
        index = find_word(analysis.words, word.old_text, ruler.seconds_at(other.beats))
        if index is not None:
            start = word.start_seconds
            if start is not None:
                start = ruler.seconds_at(ruler.beats_at(start) + other.beats - note.start_beats)
            yield replace(word, seconds=analysis.words[index].start_seconds, start_seconds=start)
