"""A format 1 Standard MIDI File whose tick 0 is the start of the recording."""

import io
from collections.abc import Iterable, Sequence

from mido import Message, MetaMessage, MidiFile, MidiTrack

from leadline.music.analysis import Analysis
from leadline.music.theory import Mode
from leadline_exporters.options import ExportOptions
from leadline_exporters.sequencer.arrangement import (
    TICKS_PER_QUARTER,
    Track,
    TrackNote,
    chord_markers,
    note_tracks,
    ticks_of,
)
from leadline_exporters.sequencer.reshape import at_fixed_tempo, quantized
from leadline_exporters.sequencer.tempo_map import Host, TempoMap

# A fast lead-in is the lesser evil here: Live takes tempi up to 999, but no meter finer than sixteenths.
MIDI_HOST = Host(fastest_bpm=960, whole_microseconds=True)
CLOCKS_PER_QUARTER = 24

Event = tuple[int, Message | MetaMessage]


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    if options.quantize:
        analysis = quantized(analysis)
    if options.fixed_tempo:
        analysis = at_fixed_tempo(analysis)
    tempo_map = TempoMap(analysis, MIDI_HOST)
    if options.fixed_tempo:
        del tempo_map.tempi[1:]
    tracks = note_tracks(analysis, tempo_map, on_grid=options.quantize or options.fixed_tempo)
    tracks += _tempo_guide(tracks, tempo_map)

    file = MidiFile(type=1, ticks_per_beat=TICKS_PER_QUARTER)
    file.tracks.append(_midi_track(options.title or analysis.title, _conductor_events(analysis, tempo_map)))
    for channel, track in enumerate(tracks):
        file.tracks.append(_midi_track(track.name, _note_events(track, channel)))
    output = io.BytesIO()
    file.save(file=output)
    return output.getvalue()


def _conductor_events(analysis: Analysis, tempo_map: TempoMap) -> Iterable[Event]:
    for quarters, meter in tempo_map.meters:
        click_quarters = 1.5 if meter.is_compound and meter.numerator > 1 else 4 / meter.denominator
        signature = MetaMessage(
            "time_signature",
            numerator=meter.numerator,
            denominator=meter.denominator,
            clocks_per_click=round(click_quarters * CLOCKS_PER_QUARTER),
        )
        yield ticks_of(quarters), signature
    for change in tempo_map.tempi:
        yield ticks_of(change.quarters), MetaMessage("set_tempo", tempo=round(60e6 / change.bpm))
    keys = {
        ticks_of(tempo_map.grid_quarters_at(span.start_seconds)) if index else 0: span.key
        for index, span in enumerate(analysis.keys)
    }
    for ticks, key in keys.items():
        yield ticks, MetaMessage("key_signature", key=key.tonic + ("m" if key.mode == Mode.MINOR else ""))
    for marker in chord_markers(analysis, tempo_map):
        yield marker.start_ticks, MetaMessage("marker", text=marker.chord.symbol)
    if analysis.beats:
        yield (
            ticks_of(tempo_map.quarters_at(analysis.beats[-1].time_seconds) + 1),
            MetaMessage("end_of_track"),
        )


def _tempo_guide(tracks: Sequence[Track], tempo_map: TempoMap) -> list[Track]:
    """Live imports only the tempo changes that notes span, so one inaudible note spans those left over."""
    changes = [ticks_of(it.quarters) for it in tempo_map.tempi[1:]]
    changes += [ticks_of(it.quarters) for it in tempo_map.meters[1:]]
    notes = [note for track in tracks for note in track.notes]
    start_ticks = min((note.start_ticks for note in notes), default=0)
    end_ticks = max((note.end_ticks for note in notes), default=0)
    if all(start_ticks <= ticks < end_ticks for ticks in changes):
        return []
    return [Track("Tempo guide", 0, (TrackNote(0, max(changes) + TICKS_PER_QUARTER, pitch=0, velocity=1),))]


def _note_events(track: Track, channel: int) -> Iterable[Event]:
    yield 0, Message("program_change", channel=channel, program=track.program)
    # The sort by time is stable, so at one tick the note-offs stay ahead of the note-ons.
    for note in track.notes:
        yield note.end_ticks, Message("note_off", channel=channel, note=note.pitch)
    for note in track.notes:
        yield note.start_ticks, Message("note_on", channel=channel, note=note.pitch, velocity=note.velocity)


def _midi_track(name: str, events: Iterable[Event]) -> MidiTrack:
    # mido's own charset setting is a global, which a server's threads would share.
    track = MidiTrack([MetaMessage("track_name", name=name.encode("utf-8", "replace").decode("latin-1"))])
    now_ticks = 0
    for ticks, message in sorted(events, key=lambda event: event[0]):
        message.time, now_ticks = ticks - now_ticks, ticks
        track.append(message)
    return track
