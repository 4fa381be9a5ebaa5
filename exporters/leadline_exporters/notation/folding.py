"""Writes each bar of a road map once, with the signs that lead a player through them."""

from collections.abc import Sequence
from itertools import pairwise

from leadline.music.analysis import SectionName
from leadline.music.titles import section_titles
from leadline_exporters.notation import chart
from leadline_exporters.notation.likeness import choose_versions, print_of
from leadline_exporters.notation.roadmap import RoadMap
from leadline_exporters.notation.sheet import CODA_LABEL, SheetBar, Sign, Symbol

_SHORTEST_LABELLED_BARS = 3
_ORDINALS = {1: "st", 2: "nd", 3: "rd"}


def fold(played: Sequence[SheetBar], road_map: RoadMap) -> list[SheetBar]:
    """The written bars are some of the played ones, changed in place. Each keeps its own ticks."""
    plays = road_map.plays(len(played))
    versions = choose_versions([print_of(bar) for bar in played], plays)
    written = [played[version] for version in versions]
    first_number = played[0].number
    _carry_labels(played, road_map)
    remarks = [
        _times_sung(bar, [played[index] for index in indices])
        for bar, indices in zip(written, plays, strict=True)
    ]
    for bar, remark, before in zip(written, remarks, ["", *remarks], strict=False):
        bar.remark = remark * (remark != before)
    for number, (bar, indices) in enumerate(zip(written, plays, strict=True), first_number):
        _stand_for(bar, [played[index] for index in indices])
        bar.number = number
    _drop_verse_numbers(written)
    by_index = {index: bar for bar, indices in zip(written, plays, strict=True) for index in indices}
    route = [by_index[index] for index in range(len(played))]
    _add_signs(route, road_map)
    _join_bars(written, route)
    return written


def _carry_labels(played: Sequence[SheetBar], road_map: RoadMap) -> None:
    """A section that starts under another name in a repeated bar is labelled where its own bars begin."""
    unnamed = None
    for index, (bar, first) in enumerate(zip(played, road_map.first_plays(len(played)), strict=True)):
        if bar.section:
            written = played[first].section
            unnamed = None if written and written.letter == bar.section.letter else bar
        if unnamed and first == index:
            if not any(later.section for later in played[index : index + _SHORTEST_LABELLED_BARS]):
                bar.section, bar.label = unnamed.section, unnamed.label
            unnamed = None


def _times_sung(bar: SheetBar, plays: Sequence[SheetBar]) -> str:
    """Such as `2nd time only`, where the bar has words but at other times is not sung."""
    times = [
        f"{time}{_ORDINALS.get(time, 'th')}" for time, play in enumerate(plays, 1) if print_of(play).is_sung
    ]
    # The row in which its words stand says as much of a mere pickup.
    is_pickup = all(2 * tick >= bar.end - bar.downbeat for tick, _ in print_of(bar).notes)
    if not bar.syllables or is_pickup or len(times) == len(plays):
        return ""
    return f"{', '.join(times)} time{'s' * (len(times) > 1)} only"


def _stand_for(bar: SheetBar, plays: Sequence[SheetBar]) -> None:
    """Label and tempo marks are those of the first time through."""
    first = plays[0]
    bar.section, bar.label = first.section, first.label
    late = bar.downbeat - first.downbeat
    bar.tempo_marks = [mark._replace(tick=mark.tick + late) for mark in first.tempo_marks]
    bar.downbeats = tuple(play.downbeat for play in plays)


def _drop_verse_numbers(written: Sequence[SheetBar]) -> None:
    """Where verses are stacked, their rows have the numbers."""
    verses = [(bar, bar.section) for bar in written if bar.section and bar.section.name == SectionName.VERSE]
    if any(len(bar.downbeats) > 1 for bar, _ in verses):
        for bar, section in verses:
            (bar.label,) = section_titles([section])


def _add_signs(route: Sequence[SheetBar], road_map: RoadMap) -> None:
    for repeat in road_map.repeats:
        route[repeat.start].opens_repeat = True
        for bars, passes in repeat.endings:
            route[bars.stop - 1].repeat_passes = len(passes) + 1
            for index in bars:
                route[index].ending = passes
        if repeat.has_endings:
            route[repeat.stop - 1].ending = (len(repeat.starts),)
    if jump := road_map.jump:
        has_coda = jump.stop < len(route)
        route[jump.start].signs += (Sign.SEGNO,)
        route[jump.stop - 1].signs += (Sign.TO_CODA if has_coda else Sign.FINE,)
        route[jump.start - 1].signs += (Sign.DAL_SEGNO_AL_CODA if has_coda else Sign.DAL_SEGNO_AL_FINE,)
        if has_coda:
            route[jump.stop].signs += (Sign.CODA,)
            route[jump.stop].label = route[jump.stop].label or CODA_LABEL


def _join_bars(written: Sequence[SheetBar], route: Sequence[SheetBar]) -> None:
    """Mend ties and chords between bars that are from different passes, or that a sign leads to."""
    steps = {(before.number, bar.number) for before, bar in pairwise(route)}
    entries = {number for before, number in steps if number != before + 1}
    for before, bar in pairwise(written):
        is_next = (before.number, bar.number) in steps
        for voice, next_voice in zip(before.voices, bar.voices, strict=True):
            _mend_tie(voice[-1] if voice else None, next_voice[0] if next_voice else None, is_next)
        last, held = (chord and chord.symbol for chord in (before.last_chord, bar.held_chord))
        if bar.number in entries or bar.label or last != held:
            chart.name_held_chord(bar)
    for voice in written[-1].voices:
        _mend_tie(voice[-1] if voice else None, None, is_next=False)


def _mend_tie(last: Symbol | None, first: Symbol | None, is_next: bool) -> None:
    is_same = last and first and [head[:2] for head in last.heads] == [head[:2] for head in first.heads]
    is_tied = bool(is_next and is_same and first and first.tied_from)
    if last:
        last.tied_on = is_tied
    if first and first.tied_from and not is_tied:
        first.tied_from, first.is_held_over = False, True
