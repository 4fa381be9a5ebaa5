"""Puts the sheet together: rhythm, bars, chords, spelling and lines."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from leadline.music.analysis import Analysis
from leadline.music.theory import fifths_of
from leadline_exporters.notation import chart, transposition, values
from leadline_exporters.notation.hands import split_hands
from leadline_exporters.notation.lines import break_lines
from leadline_exporters.notation.releases import Event, tuplet_spans, written_events
from leadline_exporters.notation.sheet import ChordMark, Clef, Head, Sheet, SheetBar, Symbol
from leadline_exporters.notation.spelling import key_alter, mark_accidentals, plainest_signature, spell_head
from leadline_exporters.notation.strikes import chord_strikes, melody_strikes
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT
from leadline_exporters.options import ExportOptions, Instrument, ScoreKind


def compose_sheet(analysis: Analysis, options: ExportOptions) -> Sheet:
    semitones = transposition.note_semitones(options)
    octave_semitones = 0
    clefs: tuple[Clef, ...]
    if options.score == ScoreKind.PIANO:
        voices = list(split_hands(chord_strikes(analysis.notes or analysis.melody, analysis)[0], semitones))
        clefs = Clef.TREBLE, Clef.BASS
    else:
        voices = [melody_strikes(analysis.melody, analysis)[0]]
        pitches = [strike.notes[0].pitch + semitones for strike in voices[0]]
        clef, octave_semitones = transposition.fit_melody(pitches, options.instrument)
        clefs = (clef,)
    staves = [
        [_moved(event, semitones + octave_semitones) for event in written_events(voice, analysis)]
        for voice in voices
    ]
    tuplets = [tuplet_spans(voice) for voice in voices]

    marks, harmony_span = chart.chord_marks(analysis, transposition.chord_semitones(options))
    span = _music_span(staves, tuplets, harmony_span, chart.eighth_ticks(analysis))
    no_key = plainest_signature(pitch for events in staves for event in events for pitch in event.pitches)
    bars = chart.frame_bars(analysis, span, semitones, no_key)
    chart.add_chords(bars, marks, span)
    # Notes are spelled for the chords that sound, not for a capo's shapes.
    sounding_marks, _ = chart.chord_marks(analysis, semitones)
    for staff, events in enumerate(staves):
        _fill_staff(bars, events, _spelled(events, bars, sounding_marks), tuplets[staff])
        mark_accidentals(bars, staff)
    if options.score == ScoreKind.LEAD and harmony_span:
        _add_slashes(bars, marks, harmony_span, clefs[0])
    break_lines(bars, analysis.tempo_bpm)
    _restate_chords(bars)

    sounding_semitones = -transposition.instrument_semitones(options)
    if options.instrument != Instrument.BASS:
        sounding_semitones -= octave_semitones
    return Sheet(
        title=chart.sheet_title(analysis, options),
        composer=chart.one_line(options.composer),
        caption=transposition.caption(options),
        tempo_bpm=round(analysis.tempo_bpm),
        swings=chart.swings(analysis),
        sounding_semitones=sounding_semitones,
        clefs=clefs,
        bars=bars,
    )


def _moved(event: Event, semitones: int) -> Event:
    """MusicXML has octaves 0 to 9 only, so a pitch beyond them is folded in."""
    moved = (pitch + semitones for pitch in event.pitches)
    folded = {max(14 + (pitch - 14) % 12, min(pitch, 129 - (129 - pitch) % 12)) for pitch in moved}
    return event._replace(pitches=tuple(sorted(folded)))


def _music_span(
    staves: Sequence[list[Event]], tuplets: Sequence[dict[int, range]], harmony: range | None, eighth: int
) -> range:
    """From the eighth (or the tuplet) in which the music starts to its end; one beat if there is none."""
    edges = [harmony.start, harmony.stop] if harmony else []
    for events, spans in zip(staves, tuplets, strict=True):
        if events:
            start = events[0].start
            tuplet = spans.get(start // TICKS_PER_BEAT)
            edges += [tuplet.start if tuplet else start - start % eighth, events[-1].end]
    return range(min(edges), max(edges)) if edges else range(TICKS_PER_BEAT)


def _spelled(events: list[Event], bars: list[SheetBar], marks: list[ChordMark]) -> list[tuple[Head, ...]]:
    spelled = []
    for index, event in enumerate(events):
        signature = bars[bisect_right(bars, event.start, key=lambda bar: bar.start) - 1].signature
        # A note that anticipates a change belongs to the new chord.
        felt_tick = min(event.start + TICKS_PER_BEAT // 2, (event.start + event.end) // 2)
        changes = bisect_right(marks, felt_tick, key=lambda mark: mark.tick)
        chord = marks[changes - 1].chord if changes else None
        later = (other.pitches[-1] for other in events[index + 1 : index + 5])
        next_pitch = next((pitch for pitch in later if pitch != event.pitches[-1]), None)
        spelled.append(tuple(spell_head(pitch, signature, chord, next_pitch) for pitch in event.pitches))
    return spelled


def _fill_staff(
    bars: list[SheetBar], events: list[Event], heads: list[tuple[Head, ...]], tuplets: dict[int, range]
) -> None:
    index = 0
    for bar in bars:
        symbols: list[Symbol] = []
        tick = bar.start
        while index < len(events) and (event := events[index]).start < bar.end:
            start, end = max(event.start, bar.start), min(event.end, bar.end)
            symbols += values.cut(tick, start, bar, tuplets, is_rest=True)
            for symbol in values.cut(start, end, bar, tuplets, is_rest=False):
                symbol.heads = heads[index]
                symbol.tied_from, symbol.tied_on = symbol.start > event.start, symbol.end < event.end
                symbols.append(symbol)
            tick = end
            if event.end > bar.end:
                break
            index += 1
        if symbols or bar.number == 0:
            symbols += values.cut(tick, bar.end, bar, tuplets, is_rest=True)
        values.beam(symbols, bar)
        bar.staves.append(symbols)


def _add_slashes(bars: list[SheetBar], marks: list[ChordMark], harmony: range, clef: Clef) -> None:
    """In a bar with no melody, a slash on every beat from its first chord on."""
    letter = "D" if clef == Clef.BASS else "B"
    for bar in bars:
        earlier = bisect_right(marks, bar.start, key=lambda mark: mark.tick)
        held = marks[earlier - 1 : earlier] if bar.start < harmony.stop else []
        sounding = [max(mark.tick, bar.start) for mark in [*held, *bar.chords] if mark.chord.root]
        if sounding and not any(symbol.heads for symbol in bar.staves[0]):
            alter = key_alter(letter, bar.signature.sharps)
            head = Head(fifths_of(letter) + 7 * alter, clef.value + alter)
            first_beat = max(
                bar.start + -bar.start % TICKS_PER_BEAT, sounding[0] - sounding[0] % TICKS_PER_BEAT
            )
            quarters = Fraction(bar.meter.quarters_per_beat)
            bar.staves[0] = values.cut(bar.start, first_beat, bar, {}, is_rest=True) + [
                Symbol(tick, tick + TICKS_PER_BEAT, quarters, (head,), is_slash=True)
                for tick in range(first_beat, bar.end, TICKS_PER_BEAT)
            ]


def _restate_chords(bars: list[SheetBar]) -> None:
    """Name a held chord again where a line would show no chord at all, or open with bare slashes."""
    held = None
    starts = [index for index, bar in enumerate(bars) if index == 0 or bar.starts_line]
    for start, stop in pairwise([*starts, len(bars)]):
        first = bars[start]
        marks = [mark for bar in bars[start:stop] for mark in bar.chords]
        has_bare_slashes = not first.chords and any(symbol.is_slash for symbol in first.staves[0])
        if held and held.root and (has_bare_slashes or not marks):
            first.chords.append(ChordMark(first.start, held))
        held = marks[-1].chord if marks else held
