"""Puts the sheet together: every bar as it is played, then folded if asked, then made ready to read."""

from collections.abc import Sequence

from leadline.music.analysis import Analysis
from leadline.music.timeline import Timeline
from leadline_exporters.notation import chart, clefs, staves, transposition
from leadline_exporters.notation.folding import fold
from leadline_exporters.notation.labels import mark_sections
from leadline_exporters.notation.lines import lay_out
from leadline_exporters.notation.players import READERS
from leadline_exporters.notation.repeat_search import find_road_map
from leadline_exporters.notation.sheet import Look, Player, Sheet, SheetBar
from leadline_exporters.notation.spelling import mark_accidentals, plainest_signature
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT
from leadline_exporters.notation.tempo_marks import add_fermatas, mark_tempos
from leadline_exporters.notation.verses import add_verses
from leadline_exporters.notation.voices import Voice, written_voices
from leadline_exporters.options import ExportOptions, Instrument, ScoreKind

_PLAYERS = {
    ScoreKind.LEAD: Player("Melody"),
    ScoreKind.PIANO: Player("Piano"),
    ScoreKind.BASS: Player("Bass", READERS[Instrument.BASS_GUITAR].program),
}


def compose_sheet(analysis: Analysis, options: ExportOptions) -> Sheet:
    voices, syllables = written_voices(analysis, options.score, transposition.note_semitones(options))
    player, sounding_semitones = _PLAYERS[options.score], -transposition.instrument_semitones(options)
    reader = READERS.get(options.instrument)
    if reader and options.score != ScoreKind.PIANO:
        events, octave_semitones = clefs.fit_octaves(voices[0].events, reader)
        voices[0] = voices[0]._replace(events=events)
        if reader.program:
            player, sounding_semitones = Player(reader.name, reader.program), -reader.semitones
        elif reader.semitones:
            sounding_semitones -= octave_semitones

    bars = _played_bars(analysis, options, voices)
    if options.repeats:
        for syllable in syllables:
            chart.bar_at(bars, syllable.tick).syllables.append(syllable.letters)
        bars = fold(bars, find_road_map(bars))
    add_verses(bars, syllables)
    for staff in range(len(bars[0].clefs)):
        mark_accidentals(bars, staff)
    staves.gather_rests(bars)
    staff_mm = lay_out(bars)
    staves.restate_chords(bars)
    return Sheet(
        title=chart.sheet_title(analysis, options),
        composer=chart.one_line(options.composer),
        caption=transposition.caption(options),
        player=player,
        sounding_semitones=sounding_semitones,
        staff_mm=staff_mm,
        bars=bars,
    )


def _played_bars(analysis: Analysis, options: ExportOptions, voices: Sequence[Voice]) -> list[SheetBar]:
    semitones = transposition.note_semitones(options)
    marks, harmony_span = chart.chord_marks(analysis, transposition.chord_semitones(options))
    span = _music_span(voices, harmony_span, Timeline(analysis.beats, analysis.meter))
    events = [event for voice in voices for event in voice.events]
    no_key = plainest_signature(
        pitch for event in events if event.look != Look.CROSS for pitch in event.pitches
    )
    bars = chart.frame_bars(analysis, span, semitones, no_key)
    if bars[0].number == 0 and not any(event.start < bars[0].end for event in events):
        # A chord that comes in just before the first barline is no pickup.
        del bars[0]
    chart.add_chords(bars, marks, span)
    mark_sections(bars, analysis.sections)
    mark_tempos(bars, analysis)
    # Notes are spelled for the chords that sound, not for a capo's shapes.
    sounding_marks, _ = chart.chord_marks(analysis, semitones)
    for voice in voices:
        staves.add_voice(bars, voice.events, voice.tuplets, sounding_marks)
    _set_clefs(bars, options)
    staves.place_spoken_notes(bars)
    staves.hide_spare_rests(bars)
    if options.score != ScoreKind.PIANO and harmony_span:
        staves.add_slashes(bars, harmony_span)
    add_fermatas(bars, analysis)
    return bars


def _set_clefs(bars: Sequence[SheetBar], options: ExportOptions) -> None:
    reader = READERS.get(options.instrument)
    if options.score == ScoreKind.PIANO:
        clefs.choose_piano_clefs(bars)
    elif reader:
        for bar in bars:
            bar.clefs = (reader.clef,)
    else:
        clefs.choose_clefs(
            bars, clefs.BASS_LINE_CLEFS if options.score == ScoreKind.BASS else clefs.TUNE_CLEFS
        )


def _music_span(voices: Sequence[Voice], harmony: range | None, timeline: Timeline) -> range:
    """From the eighth (or the tuplet) in which the music starts to its end; one beat if there is none."""
    edges = [harmony.start, harmony.stop] if harmony else []
    for events, tuplets in voices:
        if events:
            start = events[0].start
            tuplet = tuplets.get(start // TICKS_PER_BEAT)
            step = chart.step_ticks(timeline.meter_at(start // TICKS_PER_BEAT))
            edges += [tuplet.start if tuplet else start - start % step, events[-1].end]
    return range(min(edges), max(edges)) if edges else range(TICKS_PER_BEAT)
