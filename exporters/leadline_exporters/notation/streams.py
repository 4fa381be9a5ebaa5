"""Hands a finished Sheet to music21, measure by measure, so that it has nothing to work out."""

from collections.abc import Callable
from fractions import Fraction

from music21 import (
    bar,
    chord,
    clef,
    duration,
    expressions,
    instrument,
    key,
    layout,
    metadata,
    meter,
    note,
    pitch,
    stream,
    tempo,
    tie,
)

from leadline_exporters.notation.sheet import Clef, Head, Sheet, SheetBar, Symbol
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT

_CLEFS: dict[Clef, Callable[[], clef.Clef]] = {
    Clef.TREBLE: clef.TrebleClef,
    Clef.TREBLE_OCTAVE_DOWN: clef.Treble8vbClef,
    Clef.TREBLE_OCTAVE_UP: clef.Treble8vaClef,
    Clef.BASS: clef.BassClef,
}
_BEAMS = {
    "begin": ("start", None),
    "continue": ("continue", None),
    "end": ("stop", None),
    "forward hook": ("partial", "right"),
    "backward hook": ("partial", "left"),
}
_TIES = {(False, True): "start", (True, True): "continue", (True, False): "stop"}


def build_score(sheet: Sheet) -> stream.Score:
    score = stream.Score()
    score.insert(0, metadata.Metadata(title=sheet.title))
    is_piano = len(sheet.clefs) == 2
    parts = []
    for staff in range(len(sheet.clefs)):
        part = stream.PartStaff() if is_piano else stream.Part()
        player = instrument.Instrument("Piano" if is_piano else "Melody")
        player.partId, player.instrumentId, player.midiProgram = f"P{staff + 1}", f"P{staff + 1}-I1", 0
        player.partName = player.instrumentName
        part.coreInsert(0, player)
        for index in range(len(sheet.bars)):
            part.coreAppend(_measure(sheet, index, staff))
        part.coreElementsChanged()
        score.insert(0, part)
        parts.append(part)
    if is_piano:
        score.insert(0, layout.StaffGroup(parts, symbol="brace", barTogether=True))
    return score


def _measure(sheet: Sheet, index: int, staff: int) -> stream.Measure:
    sheet_bar, previous = sheet.bars[index], sheet.bars[index - 1] if index else None
    measure = stream.Measure(number=sheet_bar.number)
    if sheet_bar.number == 0:
        measure.showNumber = stream.enums.ShowNumber.NEVER
    if previous is None:
        measure.coreInsert(0, _CLEFS[sheet.clefs[staff]]())
    if previous is None or previous.signature.sharps != sheet_bar.signature.sharps:
        signature = key.KeySignature(sheet_bar.signature.sharps)
        mode = sheet_bar.signature.mode
        measure.coreInsert(0, signature.asKey(str(mode)) if mode else signature)
    if previous is None or previous.meter != sheet_bar.meter:
        measure.coreInsert(0, meter.TimeSignature(str(sheet_bar.meter)))
    if staff == 0 and sheet_bar.starts_line:
        measure.coreInsert(0, layout.SystemLayout(isNew=True))
    if staff == 0 and previous is None:
        measure.coreInsert(0, _tempo_mark(sheet, sheet_bar))
    for symbol in sheet_bar.staves[staff]:
        measure.coreAppend(_general_note(symbol))
    if not sheet_bar.staves[staff]:
        quarters = (sheet_bar.end - sheet_bar.start) / TICKS_PER_BEAT * sheet_bar.meter.quarters_per_beat
        # A whole rest stands for any bar: it keeps its look and takes the bar's length.
        length = duration.Duration(4.0)
        length.linked = False
        length.quarterLength = quarters
        measure.coreAppend(note.Rest(duration=length, fullMeasure=True))
    measure.coreElementsChanged()
    if sheet_bar is sheet.bars[-1]:
        measure.rightBarline = bar.Barline("final")
    elif sheet.bars[index + 1].signature.sharps != sheet_bar.signature.sharps:
        measure.rightBarline = bar.Barline("double")
    return measure


def _tempo_mark(sheet: Sheet, first: SheetBar) -> tempo.MetronomeMark | expressions.TextExpression:
    mark: tempo.MetronomeMark | expressions.TextExpression
    if sheet.tempo_bpm:
        mark = tempo.MetronomeMark(number=sheet.tempo_bpm, referent=first.meter.quarters_per_beat)
    else:
        mark = expressions.TextExpression("Freely")
    mark.placement = "above"
    return mark


def _general_note(symbol: Symbol) -> note.GeneralNote:
    length = _duration(symbol)
    if not symbol.heads:
        return note.Rest(duration=length, fullMeasure=False)
    sound: note.NotRest
    if len(symbol.heads) == 1:
        sound = note.Note(_pitch(symbol.heads[0]), duration=length)
    else:
        sound = chord.Chord(
            [note.Note(_pitch(head), duration=length) for head in symbol.heads], duration=length
        )
    if symbol.tied_from or symbol.tied_on:
        sound.tie = tie.Tie(_TIES[symbol.tied_from, symbol.tied_on])
    for word in symbol.beams:
        sound.beams.append(*_BEAMS[word])
    if symbol.is_slash:
        sound.notehead = "slash"
        sound.stemDirection = "noStem"
        sound.volume.velocity = 0
    return sound


def _pitch(head: Head) -> pitch.Pitch:
    spelled = pitch.Pitch(head.letter, octave=head.octave)
    if head.alter or head.shows_accidental:
        accidental = pitch.Accidental(head.alter)
        accidental.displayStatus = head.shows_accidental
        spelled.accidental = accidental
    return spelled


def _duration(symbol: Symbol) -> duration.Duration:
    length = duration.Duration(float(symbol.quarters))
    if span := symbol.tuplet:
        tuplet = duration.Tuplet(3, 2, duration.durationTupleFromQuarterLength(Fraction(len(span), 48)))
        tuplet.type = "start" if symbol.start == span.start else "stop" if symbol.end == span.stop else None
        tuplet.bracket = not symbol.beams
        length.appendTuplet(tuplet)
    return length
