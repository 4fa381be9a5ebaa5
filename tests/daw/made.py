"""Analyses with known answers, and a `leadline` command that gives one in place of listening."""

import pickle
import sys
from dataclasses import astuple, replace
from itertools import accumulate, cycle

from hypothesis import strategies as st

from leadline.music.analysis import (
    Analysis,
    Beat,
    Chord,
    KeySpan,
    Motion,
    Note,
    Section,
    SectionName,
    TempoSpan,
)
from leadline.music.meter import Meter
from leadline.music.theory import ChordQuality, Key, Mode
from leadline.music.timeline import Timeline
from leadline.typed import METERS

AWKWARD_NAME = 'it\'s a "$(touch RAN)" `touch RAN` 100%41 歌'
CHORDS = (
    ("F", ChordQuality.MAJOR, "F"),
    ("D", ChordQuality.MINOR7, "D"),
    ("Bb", ChordQuality.MAJOR7, "Bb"),
    ("C", ChordQuality.MAJOR, "E"),
)
FORM = (
    ("A", SectionName.VERSE),
    ("B", SectionName.CHORUS),
    ("A", SectionName.VERSE),
    ("C", SectionName.PART),
)
TITLES = ["Verse 1", "Chorus", "Verse 2", "[C]"]
LATE_BEATS = 0.07


def made_analysis(*, first=0.3, bpm=100.0, meter=(4, 4), bars=4, pickup=0, sway=0.0, title="Made"):
    """In F, a chord to a bar, and a note just after each beat. `bars` is a count, or each bar's beats."""
    meter = Meter(*meter)
    lengths = [meter.beats_per_bar] * bars if isinstance(bars, int) else bars
    numbers = [(0, meter.beats_per_bar - pickup + 1 + index) for index in range(pickup)]
    numbers += [(bar, beat + 1) for bar, length in enumerate(lengths, 1) for beat in range(length)]
    gaps = (60 / bpm * (1 + sway * (index * 7 % 11 - 5) / 5) for index in range(len(numbers) - 1))
    times = accumulate(gaps, initial=first)
    beats = tuple(Beat(seconds, *number) for seconds, number in zip(times, numbers, strict=True))
    timeline = Timeline(beats, meter)

    def span(start, end):
        return timeline.seconds_at(start), timeline.seconds_at(end), start, end

    lines = list(accumulate(lengths, initial=pickup))
    melody = tuple(Note(*span(at + LATE_BEATS, at + 0.9), 65 + at % 5, 90) for at in range(len(beats)))
    return Analysis(
        title=title,
        duration_seconds=timeline.seconds_at(len(beats)),
        tempo_bpm=bpm,
        steady_tempo=not sway,
        meter=meter,
        beats=beats,
        keys=(KeySpan(first, 0.0, Key("F", Mode.MAJOR)),),
        chords=tuple(
            Chord(*span(start, end), *chord, 0.9)
            for start, end, chord in zip(lines, lines[1:], cycle(CHORDS))
        ),
        melody=melody,
        notes=melody,
    )


def joined(*songs):
    """One after another without a gap, each a section with its own tempo and meter."""
    beats, chords, melody, sections, tempos = [], [], [], [], []
    end_seconds = songs[0].beats[0].time_seconds
    for index, song in enumerate(songs):
        seconds, place, bar = (
            end_seconds - song.beats[0].time_seconds,
            len(beats),
            beats[-1].bar if beats else 0,
        )
        meters = [song.meter, *[None] * len(song.beats)]
        for beat, meter in zip(song.beats, meters, strict=False):
            beats.append(Beat(beat.time_seconds + seconds, beat.bar + bar, beat.beat_in_bar, meter))
        chords += [_later(chord, seconds, place) for chord in song.chords]
        melody += [_later(note, seconds, place) for note in song.melody]
        motion = Motion.STEADY if song.steady_tempo else Motion.IN_TIME
        tempos.append(TempoSpan(end_seconds, float(place), song.tempo_bpm, motion))
        span = end_seconds, song.duration_seconds + seconds, float(place), float(len(beats))
        sections.append(Section(*span, *FORM[index]))
        end_seconds = span[1]
    lists = {"beats": beats, "chords": chords, "melody": melody, "sections": sections, "tempos": tempos}
    records = {name: tuple(each) for name, each in lists.items()}
    return replace(songs[0], duration_seconds=end_seconds, steady_tempo=False, notes=tuple(melody), **records)


def _later(span, seconds, beats):
    shifts = {"start_seconds": seconds, "end_seconds": seconds, "start_beats": beats, "end_beats": beats}
    return replace(span, **{name: getattr(span, name) + shift for name, shift in shifts.items()})


def suite(sway=0.0):
    """4/4, 7/8, 6/8 and 2/2, as verse, chorus, verse and a nameless part."""
    return joined(
        made_analysis(bpm=140, bars=2, sway=sway),
        made_analysis(bpm=230, meter=(7, 8, (2, 2, 3)), bars=3, sway=sway),
        made_analysis(bpm=80, meter=(6, 8), bars=2, sway=sway),
        made_analysis(bpm=96, meter=(2, 2), bars=2, sway=sway),
    )


@st.composite
def suites(draw):
    later = draw(st.lists(analyses(pickups=False), max_size=3))
    return joined(draw(analyses()), *later)


@st.composite
def analyses(draw, pickups=True):
    meter = astuple(draw(st.sampled_from(METERS)))
    usual = Meter(*meter).beats_per_bar
    return made_analysis(
        first=draw(st.floats(0, 0.1) | st.floats(0, 6) | st.floats(0, 400)),
        bpm=draw(st.integers(4000 if Meter(*meter).quarters_per_beat >= 1 else 8000, 24000)) / 100,
        meter=meter,
        bars=[usual, *draw(st.lists(st.sampled_from([usual, usual, 1, usual + 1]), max_size=5)), usual],
        pickup=draw(st.integers(0, (usual - 1) * pickups)),
        sway=draw(st.sampled_from([0, 0.15])),
    )


def downbeat_seconds(analysis):
    return [beat.time_seconds for beat in analysis.beats if beat.beat_in_bar == 1]


def worst_miss(wanted, found):
    """The greatest distance from a wanted time to the nearest found one."""
    return max(min(abs(time - other) for other in found) for time in wanted)


class CannedCommand:
    """The real command around a set analysis. It keeps the path and the options that it was asked for."""

    def __init__(self, folder):
        self.path = folder / "leadline"
        self._answer, self._question = folder / "answer.pickle", folder / "question.pickle"
        self.path.write_text(
            f"""#!{sys.executable}
import pickle
from pathlib import Path
from leadline_cli.daw import job as daw_job
from leadline_cli import main

def canned(path, options, server, on_progress):
    Path({str(self._question)!r}).write_bytes(pickle.dumps((path, options)))
    return pickle.loads(Path({str(self._answer)!r}).read_bytes())[options.meter and str(options.meter)]

daw_job._analyze = canned
main.main()
""",
            encoding="utf-8",
        )
        self.path.chmod(0o755)

    def answers(self, analysis, by_meter_hint=()):
        self._answer.write_bytes(pickle.dumps({None: analysis, **dict(by_meter_hint)}))

    @property
    def question(self):
        return pickle.loads(self._question.read_bytes())


def lua_text(text):
    return f"[==[{text}]==]"
