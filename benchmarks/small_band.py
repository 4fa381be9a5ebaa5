"""Plays a lead sheet as a loose quartet would: lead, comping, bass and drums. Its title is the seed."""

import math
import random
import subprocess
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import mido
import soundfile

from benchmarks.printed_page import KINDS, Page, PrintedChord
from leadline import Meter

TEMPO_RANGES_BPM = {(4, 4): (88, 152), (3, 4): (100, 160), (2, 4): (80, 120), (6, 8): (60, 100)}
# General MIDI: trumpet, alto and tenor saxophone, clarinet, flute, violin, voice; pianos and guitars; basses.
_LEADS, _COMPERS, _BASSES = (56, 65, 66, 71, 73, 40, 53), (0, 4, 24, 26), (32, 33)
_LEAD, _COMP, _BASS, _DRUMS = 0, 1, 2, 9
_KICK, _SNARE, _HAT, _RIDE = 36, 38, 42, 51
_RHYTHM_SECTION_LOOSENESS_SECONDS = 0.012


class Played(NamedTuple):
    channel: int
    start_seconds: float
    end_seconds: float
    pitch: int
    velocity: int


@dataclass
class Performance:
    """`beat_seconds` starts at the first beat of the pickup's bar, whether or not that is played."""

    meter: Meter
    tempo_bpm: float
    swings: bool
    beat_seconds: list[float]
    programs: dict[int, int]
    notes: list[Played]

    @property
    def lead(self) -> list[Played]:
        return [note for note in self.notes if note.channel == _LEAD]


def perform(page: Page, title: str, looseness_seconds: float, *, drums: bool = True) -> Performance:
    return _Band(page, random.Random(title)).play(looseness_seconds, drums=drums)


class _Band:
    def __init__(self, page: Page, chance: random.Random) -> None:
        self._page, self._chance = page, chance
        self._meter = Meter(*page.meter)
        self._tempo_bpm = chance.uniform(*TEMPO_RANGES_BPM[page.meter])
        has_sixteenths = any(note.place.denominator % 4 == 0 for note in page.notes)
        self._swings = page.meter == (4, 4) and not has_sixteenths and chance.random() < 0.5
        self._swing_point = chance.uniform(0.6, 0.68) if self._swings else 0.5
        self._beat_seconds = [0.0]
        phase = chance.uniform(0, math.tau)
        for beat in range((page.last_bar + 2) * self._meter.beats_per_bar):
            drift = 1 + 0.02 * math.sin(phase + beat / 12)
            self._beat_seconds.append(self._beat_seconds[-1] + 60 / self._tempo_bpm * drift)
        self._notes: list[Played] = []

    def play(self, looseness_seconds: float, *, drums: bool) -> Performance:
        choose = self._chance.choice
        programs = {_LEAD: choose(_LEADS), _COMP: choose(_COMPERS), _BASS: choose(_BASSES)}
        self._play_lead(looseness_seconds)
        self._play_chords()
        if drums:
            self._play_drums()
        return Performance(
            self._meter, self._tempo_bpm, self._swings, self._beat_seconds, programs, self._notes
        )

    def _beats(self, bar: int, place: Fraction) -> Fraction:
        return (bar * self._page.bar_quarters + place) / Fraction(self._meter.quarters_per_beat)

    def _seconds(self, beats: Fraction) -> float:
        beat, within = divmod(beats, 1)
        start, end = self._beat_seconds[beat : beat + 2]
        return start + (end - start) * (self._swing_point if within == 0.5 else float(within))

    def _play_lead(self, looseness_seconds: float) -> None:
        """Behind the beat, wandering around it, and letting go early."""
        lag, wander = self._chance.uniform(0, 1.5 * looseness_seconds), 0.0
        for note in self._page.notes:
            wander = 0.5 * wander + self._chance.gauss(0, looseness_seconds * math.sqrt(0.75))
            start = max(0.0, self._seconds(self._beats(note.bar, note.place)) + lag + wander)
            end = self._seconds(self._beats(note.bar, note.place + note.quarters)) + lag
            end -= min(0.35, (end - start) * self._chance.uniform(0.02, 0.3))
            if self._notes:
                earlier = self._notes[-1]
                start = max(start, earlier.start_seconds + 0.07)
                self._notes[-1] = earlier._replace(end_seconds=min(earlier.end_seconds, start - 0.015))
            self._notes.append(Played(_LEAD, start, max(end, start + 0.06), note.pitch, self._velocity(96)))

    def _play_chords(self) -> None:
        """Each change is struck, with its bass note; between changes the bass alternates with the fifth."""
        chords = self._page.chords
        starts = [self._beats(chord.bar, chord.place) for chord in chords]
        per_bar = self._meter.beats_per_bar
        end = (self._page.last_bar + 1) * per_bar
        comp_step, bass_step = self._chance.choice((1, 2 + per_bar % 2)), 3 if per_bar == 3 else per_bar // 2
        for channel, step in ((_COMP, comp_step), (_BASS, bass_step)):
            pulses = (Fraction(beat) for beat in range(0, end, step) if beat > starts[0])
            strokes = sorted({*starts, *pulses})
            for start, stop in zip(strokes, [*strokes[1:], Fraction(end)], strict=True):
                chord = chords[bisect_right(starts, start) - 1]
                if channel == _COMP:
                    self._strike(_COMP, start, stop, _voicing(chord), 62)
                else:
                    is_root = start in starts or start % per_bar == 0 or 7 not in KINDS[chord.kind][1]
                    pitch_class = chord.bass if is_root else chord.root + 7
                    self._strike(_BASS, start, stop, [31 + (pitch_class - 31) % 12], 84)

    def _play_drums(self) -> None:
        per_bar = self._meter.beats_per_bar
        parts = 3 if self._meter.is_compound else 2
        for beat in range(per_bar, (self._page.last_bar + 1) * per_bar):
            is_backbeat = beat % 3 > 0 if per_bar == 3 else beat % 2 > 0
            drum = [_SNARE if is_backbeat else _KICK]
            self._strike(_DRUMS, Fraction(beat), beat + Fraction(1, 4), drum, 58 if beat % per_bar else 80)
            for part in range(1 if self._swings and not is_backbeat else parts):
                start = beat + Fraction(part, parts)
                cymbal = [_RIDE if self._swings else _HAT]
                self._strike(_DRUMS, start, start + Fraction(1, 4), cymbal, 44 if part else 56)

    def _strike(
        self, channel: int, start: Fraction, end: Fraction, pitches: list[int], velocity: int
    ) -> None:
        start_seconds = max(
            0.0, self._seconds(start) + self._chance.gauss(0, _RHYTHM_SECTION_LOOSENESS_SECONDS)
        )
        end_seconds = max(start_seconds + 0.03, self._seconds(end) - 0.06)
        self._notes += [
            Played(channel, start_seconds, end_seconds, pitch, self._velocity(velocity)) for pitch in pitches
        ]

    def _velocity(self, usual: int) -> int:
        return usual + self._chance.randint(-8, 8)


def _voicing(chord: PrintedChord) -> list[int]:
    return [52 + (chord.root + semitones - 52) % 12 for semitones in KINDS[chord.kind][1]]


def record(performance: Performance, soundfont: Path, target: Path) -> None:
    """Render to mono FLAC with FluidSynth."""
    events = [
        (0.0, mido.Message("program_change", channel=c, program=p)) for c, p in performance.programs.items()
    ]
    for channel, start_seconds, end_seconds, pitch, velocity in performance.notes:
        events.append(
            (start_seconds, mido.Message("note_on", channel=channel, note=pitch, velocity=velocity))
        )
        events.append((end_seconds, mido.Message("note_off", channel=channel, note=pitch)))
    # At MIDI's default of 120 BPM, a tick is then a millisecond.
    song, now_ms = mido.MidiFile(ticks_per_beat=500), 0
    track = song.add_track()
    for seconds, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=round(seconds * 1000) - now_ms))
        now_ms += track[-1].time
    with TemporaryDirectory() as folder:
        midi, wave = Path(folder, "band.mid"), Path(folder, "band.wav")
        song.save(midi)
        settings = ["-r", "22050", "-g", "0.5", "-C", "0", "-o", "synth.dynamic-sample-loading=1"]
        subprocess.run(["fluidsynth", "-niq", *settings, "-F", wave, soundfont, midi], check=True)
        samples, rate_hz = soundfile.read(wave, frames=round((now_ms / 1000 + 1.5) * 22050))
    soundfile.write(target, samples.mean(axis=1), rate_hz, format="FLAC")
