"""How alike two bars are in print, and which of several to write for them all."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from leadline.music.theory import CHORD_SHAPES
from leadline_exporters.notation.paths import cheapest_path
from leadline_exporters.notation.sheet import Look, SheetBar
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT

# Costs are in bars: what a difference must save to be worth hiding. Other notes cost more than they save.
_OTHER_NOTES_COST = 1.4
_OTHER_CHORDS_COST = 2.5
# Fewer may be the end of a melisma that is only timed otherwise.
_PHRASE_SYLLABLES = 3
_OTHER_VOICE_COST, _LOST_VOICE_COST = 2.5, 10.0
# Where the form or the words say that two bars are the same music, a difference is likelier to be misheard.
_SAME_MUSIC_SHARE = 0.35
# But the repeats have voted on the chords, so those that still differ were mostly played so.
_SAME_CHORDS_SHARE = 0.6
# A seventh or an inversion more or less is the same chord to most players.
_OTHER_COLOUR_SHARE = 0.1
# In notes. It is worse to lose a note, and its syllable, than to write one that a verse leaves out.
_EXTRA_NOTE_COST = 0.5
_CROWDED_SYLLABLE_COST = 1.5
_SPLICE_COST, _SPLICED_TIE_COST = 0.4, 1.5


class Print(NamedTuple):
    """What can be compared of a bar. Bars of another `frame` never stand for each other.

    `staff` is its key signature and clef, which are written as they are the first time through.
    """

    frame: object
    staff: object
    notes: frozenset[tuple[int, int]]
    pitches: Counter[int]
    chords: tuple[tuple[object, str], ...]
    is_sung: bool
    syllables: tuple[str, ...]
    tied_from: bool
    tied_on: bool


def print_of(bar: SheetBar) -> Print:
    symbols = [symbol for voice in bar.voices for symbol in voice]
    struck = [symbol for symbol in symbols if symbol.is_struck]
    notes = frozenset((symbol.start - bar.downbeat, head.pitch) for symbol in struck for head in symbol.heads)
    chords = []
    for tick in range(bar.downbeat + TICKS_PER_BEAT // 2, bar.end, TICKS_PER_BEAT):
        chord = next((mark.chord for mark in reversed(bar.chords) if mark.tick <= tick), bar.held_chord)
        is_minor = chord and chord.root and -3 in CHORD_SHAPES[chord.quality].tone_fifths
        chords.append(((chord.root, is_minor), chord.symbol) if chord and chord.root else (None, ""))
    changes = tuple((mark.tick - bar.downbeat, mark.words) for mark in bar.tempo_marks if not mark.shows_bpm)
    has_fermata = any(symbol.has_fermata for symbol in symbols)
    return Print(
        (bar.meter, bar.bpm, changes, has_fermata, bar.start - bar.downbeat),
        (bar.signature, bar.clefs),
        notes,
        Counter(pitch for _, pitch in notes),
        tuple(chords),
        any(symbol.look != Look.CUE for symbol in struck),
        tuple(bar.syllables),
        any(symbol.tied_from and symbol.start == bar.start for symbol in symbols),
        any(symbol.tied_on and symbol.end == bar.end for symbol in symbols),
    )


def unlikeness(first: Print, second: Print, *, is_same_part: bool) -> float:
    """What it costs a reader to find one bar in place of the other. The right pitch mistimed counts half."""
    notes = len(first.notes) + len(second.notes)
    shared = len(first.notes & second.notes) + (first.pitches & second.pitches).total()
    # One stray note in an empty bar is a small difference.
    cost = _OTHER_NOTES_COST * (notes - shared) / max(notes, 4)
    chords_cost = 0.0
    for (triad, symbol), (other_triad, other_symbol) in zip(first.chords, second.chords, strict=True):
        difference = 1.0 if triad != other_triad else _OTHER_COLOUR_SHARE * (symbol != other_symbol)
        chords_cost += _OTHER_CHORDS_COST * difference / len(first.chords)
    if is_same_part or (first.syllables and first.syllables == second.syllables):
        cost, chords_cost = cost * _SAME_MUSIC_SHARE, chords_cost * _SAME_CHORDS_SHARE
    cost += chords_cost
    fewer, more = sorted((len(first.syllables), len(second.syllables)))
    if first.is_sung == second.is_sung and (fewer or more < _PHRASE_SYLLABLES):
        return cost
    if not more:
        return cost + _OTHER_VOICE_COST * min(1.0, notes / 8)
    # The sung take could not be written in a solo's clef.
    return cost + (_OTHER_VOICE_COST if first.staff == second.staff else _LOST_VOICE_COST)


def choose_versions(prints: Sequence[Print], plays: Sequence[Sequence[int]]) -> list[int]:
    """For each written bar, the one of its plays that stands best for all, keeping to one verse if it can."""
    steps = (
        {
            index: sum(_misfit(prints[index], prints[other]) for other in indices if other != index)
            for index in indices
            if prints[index].staff == prints[indices[0]].staff
        }
        for indices in plays
    )
    return cheapest_path(steps, partial(_splice, prints))


def _misfit(written: Print, played: Print) -> float:
    chords = sum(one != other for one, other in zip(written.chords, played.chords, strict=True))
    notes = len(played.notes - written.notes) + _EXTRA_NOTE_COST * len(written.notes - played.notes)
    crowded = max(0, len(played.syllables) - len(written.notes) * bool(written.syllables))
    return notes + _CROWDED_SYLLABLE_COST * crowded + chords / len(written.chords)


def _splice(prints: Sequence[Print], before: int, index: int) -> float:
    if before == index - 1:
        return 0.0
    return _SPLICE_COST + _SPLICED_TIE_COST * (
        (before >= 0 and prints[before].tied_on) + prints[index].tied_from
    )
