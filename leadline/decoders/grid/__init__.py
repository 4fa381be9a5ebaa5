"""The grid: beats, tempo, bars, meter and feel, from the evidence of beats and of chord changes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from leadline.decoders.grid.counting import Count
from leadline.decoders.grid.finding import Grid, find_grid
from leadline.decoders.grid.level import Level
from leadline.decoders.grid.stretches import stretch_of_each
from leadline.decoders.grid.tempos import Span
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, Beat, Motion, TempoSpan
from leadline.music.meter import Meter
from leadline.music.units import Floats, median_bpm
from leadline.options import FASTEST_BPM, SLOWEST_BPM, AnalysisOptions

NO_PULSE_WARNING = "No pulse was found, so there are no beats; exports count 120 a minute."


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    if not (grid := find_grid(evidence, hints)):
        return replace(analysis, warnings=(*analysis.warnings, NO_PULSE_WARNING))
    meter = _usual_meter(grid.count)
    beats = _beats(grid.count, meter, evidence.start_seconds)
    main = _main_span(grid, meter)
    middle_seconds = grid.count.seconds[[(main.first + main.last) // 2]]
    level = grid.levels[stretch_of_each([level.stretch for level in grid.levels], middle_seconds)[0]]
    other_bpm = main.tempo_bpm * level.other_ratio
    if not SLOWEST_BPM <= other_bpm <= FASTEST_BPM:
        other_bpm = main.tempo_bpm * (2 if other_bpm < SLOWEST_BPM else 0.5)
    tempos = [
        TempoSpan(beats[one.first].time_seconds, float(one.first), one.tempo_bpm, one.motion)
        for one in grid.spans
    ]
    return replace(
        analysis,
        beats=beats,
        meter=meter,
        feel=grid.count.feel,
        tempo_bpm=main.tempo_bpm,
        alternative_tempo_bpm=round(other_bpm, 2),
        steady_tempo=len(tempos) == 1 and main.motion == Motion.STEADY,
        tempos=tuple(tempos) if len(tempos) > 1 or main.motion not in (Motion.STEADY, Motion.IN_TIME) else (),
        warnings=(*analysis.warnings, *_close_call(grid, level, meter, beats, main.tempo_bpm, other_bpm)),
    )


def beat_seconds(evidence: Evidence, hints: AnalysisOptions) -> Floats:
    """The beats alone, on the evidence's clock, for the classic methods that measure from beat to beat.

    It needs no evidence but that of beats; where there is some of chords, that has a say in the level.
    """
    grid = find_grid(evidence, hints)
    return grid.count.seconds if grid else np.zeros(0)


def _close_call(
    grid: Grid, level: Level, meter: Meter, beats: Sequence[Beat], tempo_bpm: float, other_bpm: float
) -> list[str]:
    """At most one warning, since the bars depend on the level and the barlines on the meter."""
    other_meter, other_downbeat = grid.count.doubts
    if level.is_close:
        return [
            f"The tempo could also be {other_bpm:.0f}, not {tempo_bpm:.0f}; if so, use --bpm {other_bpm:.0f}."
        ]
    if other_meter := level.other_meter or other_meter:
        return [f"The meter could also be {other_meter}, not {meter}; if so, use --meter {other_meter}."]
    if other_downbeat is not None:
        seconds = beats[other_downbeat].time_seconds
        return [f"The barlines could also fall half a bar later; if so, use --downbeat {seconds:.2f}."]
    return []


def _usual_meter(count: Count) -> Meter:
    """The one that holds longest, of those with a whole bar if there are any."""
    seconds: dict[Meter, float] = defaultdict(float)
    for meter, length in zip(count.bars.meters, np.gradient(count.seconds).tolist(), strict=True):
        seconds[meter] += length
    meter = max(seconds, key=seconds.__getitem__)
    lengths = (count.bars.places[:-1][count.bars.places[1:] == 0] + 1).tolist()
    return meter if len(lengths) < 3 or meter.beats_per_bar in lengths else meter.with_beats(lengths[1])


def _beats(count: Count, meter: Meter, start_seconds: float) -> tuple[Beat, ...]:
    places, meters = count.bars.places, count.bars.meters
    columns = (
        count.seconds.tolist(),
        np.cumsum(places == 0).tolist(),
        places.tolist(),
        meters,
        [meter, *meters],
    )
    return tuple(
        Beat(round(start_seconds + seconds, 6), number, place + 1, None if own == before else own)
        for seconds, number, place, own, before in zip(*columns, strict=False)
    )


def _main_span(grid: Grid, meter: Meter) -> Span:
    """Of the tempi that are played in that meter's kind of beat, the one that lasts longest."""
    seconds: dict[int, float] = defaultdict(float)
    for span in grid.spans:
        seconds[round(span.tempo_bpm)] += grid.count.seconds[span.last] - grid.count.seconds[span.first]

    def rank(span: Span) -> tuple[bool, bool, float, int]:
        own = grid.count.bars.meters[(span.first + span.last) // 2]
        in_time = span.motion in (Motion.STEADY, Motion.IN_TIME)
        same_beat = own.quarters_per_beat == meter.quarters_per_beat
        return in_time, same_beat, round(seconds[round(span.tempo_bpm)], 1), span.last - span.first

    main = max(grid.spans, key=rank)
    if main.motion in (Motion.STEADY, Motion.IN_TIME):
        return main
    return main._replace(tempo_bpm=round(median_bpm(grid.count.seconds), 2))
