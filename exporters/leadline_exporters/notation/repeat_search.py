"""Finds the road map that shortens a sheet most, while it still unfolds to nearly the same notes.

Every repeat and jump is worth the bars that it saves, less what it hides and what it costs to follow. The
search keeps the best map for each number of notes lost, and takes the best of those that keep enough.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, groupby
from typing import NamedTuple

from leadline_exporters.notation.likeness import choose_versions, print_of, unlikeness
from leadline_exporters.notation.roadmap import Jump, Repeat, RoadMap
from leadline_exporters.notation.sheet import SheetBar

# Of the written-out sheet's notes, by place and pitch: as a share of them, and as an F-measure.
_LEAST_NOTES_KEPT = 0.86
# Losses are estimated between pairs of passes, which overrates them where three or more are folded.
_MOST_LOSS_ESTIMATED = 0.2
_LOSS_STEPS = 32

_PHRASE_BARS = 4
_LONGEST_PERIOD_BARS, _LONGEST_ENDING_BARS, _LONGEST_JUMP_BARS = 72, 8, 160
_MOST_PASSES = 8
_JUMPS_TRIED = 30
# In bars saved.
_REPEAT_COST, _ENDINGS_COST, _JUMP_COST = 2.2, 0.8, 4.0
_ENDING_BAR_COST = 0.1
_MID_SECTION_COST = 1.0
_SUNG_PHRASE_COST = 1.5
_VAMP_COST = 2.5
_LOST_LABEL_COST = 2.0
_LOST_PICKUP_COST = 4.0
_BROKEN_TIE_COST = 0.7
# A bar within a long rest takes next to no room as it is.
_RESTING_BAR_COST = 0.9
_IMPOSSIBLE = 1e4


class _Plan(NamedTuple):
    worth: float = 0.0
    lost_notes: float = 0.0
    repeats: tuple[Repeat, ...] = ()
    jump: Jump | None = None

    def then(self, later: "_Plan") -> "_Plan":
        worth, lost_notes = self.worth + later.worth, self.lost_notes + later.lost_notes
        return _Plan(worth, lost_notes, self.repeats + later.repeats, self.jump or later.jump)


def find_road_map(bars: Sequence[SheetBar]) -> RoadMap:
    search = _Search(bars)
    maps = (RoadMap(plan.repeats, plan.jump) for plan in reversed(search.plans()))
    return next(filter(search.keeps_enough, maps), RoadMap())


class _Search:
    def __init__(self, bars: Sequence[SheetBar]) -> None:
        self._bars = bars
        self._prints = [print_of(bar) for bar in bars]
        self._notes = sum(len(one.notes) for one in self._prints)
        self._anchors = []
        self._places: list[tuple[str, int]] = []
        opened = 0
        for index, bar in enumerate(bars):
            opened = index if bar.label or bar.number == 1 else opened
            section = bars[opened].section
            self._places.append((section.letter, index - opened) if section else ("", index))
            # A phrase may start with a pickup before its section, or end on the next one's first beat.
            is_overhang = index == opened + 1 and bars[opened].label and bars[opened].syllables
            if bar.number and ((index - opened) % _PHRASE_BARS == 0 or self._leads_in(index) or is_overhang):
                self._anchors.append(index)
        idle = [not (bar.has_notes or bar.chords) for bar in bars]
        self._rests = [all(idle[max(0, index - 1) : index + 2]) for index in range(len(bars))]
        self._sums = cache(self._running_sums)

    def plans(self) -> list[_Plan]:
        """The best with or without a jump, from the one that loses least to the one worth most."""
        count = len(self._bars)
        repeats = sorted(self._repeats(), key=lambda plan: plan.repeats[0].stop)
        plans = self._apart(repeats, range(count))
        # music21 plays every ending in a score that has a jump, so a map has one or the other.
        plain = [plan for plan in repeats if not plan.repeats[0].has_endings]
        from_bar = cache(lambda start: self._apart(plain, range(start, count)))
        for _, segno, start, lengths in sorted(self._jumps(), reverse=True)[:_JUMPS_TRIED]:
            usable = [plan for plan in plain if not segno < plan.repeats[0].start < segno + lengths[-1]]
            # A D.S. on a repeat sign would be ambiguous.
            for earlier in self._apart(usable, range(start - 1)):
                most = _straight_length(Jump(segno, start, lengths[-1]), earlier.repeats)
                for length in {min(length, most) for length in (*lengths, most - 1)} - {0, -1}:
                    so_far = earlier.then(self._jump_plan(Jump(segno, start, length)))
                    plans += map(so_far.then, from_bar(start + length))
        return self._best_for_each_loss(plans)

    def keeps_enough(self, road_map: RoadMap) -> bool:
        plays = road_map.plays(len(self._bars))
        kept = unfolded = 0
        for version, indices in zip(choose_versions(self._prints, plays), plays, strict=True):
            written = self._prints[version].notes
            kept += sum(len(written & self._prints[index].notes) for index in indices)
            unfolded += len(written) * len(indices)
        return kept >= _LEAST_NOTES_KEPT * max(self._notes, (self._notes + unfolded) / 2)

    def _leads_in(self, index: int) -> bool:
        """Whether the bar has notes and comes just before a section, so that a repeat may start with it."""
        return index + 1 < len(self._bars) and bool(self._bars[index + 1].label and self._prints[index].notes)

    def _opens_part(self, index: int) -> bool:
        return bool(self._bars[index].label) or self._leads_in(index)

    def _best_for_each_loss(self, plans: Iterable[_Plan]) -> list[_Plan]:
        step = _MOST_LOSS_ESTIMATED * (self._notes + 1) / _LOSS_STEPS
        ranked = sorted(plans, key=lambda plan: (-(-plan.lost_notes // step), -plan.worth))
        best: list[_Plan] = []
        for plan in ranked:
            if plan.lost_notes <= step * _LOSS_STEPS and (not best or plan.worth > best[-1].worth):
                best.append(plan)
        return best

    def _apart(self, repeats: list[_Plan], within: range) -> list[_Plan]:
        """The best ways to combine repeats that do not overlap, from a list in the order of their stops."""
        stops, fronts = [within.start], [[_Plan()]]
        for stop, members in groupby(repeats, lambda plan: plan.repeats[0].stop):
            ending_here = [
                earlier.then(plan)
                for plan in members
                if within.start <= plan.repeats[0].start and stop <= within.stop
                for earlier in fronts[bisect_right(stops, plan.repeats[0].start) - 1]
            ]
            if ending_here:
                stops.append(stop)
                fronts.append(self._best_for_each_loss(fronts[-1] + ending_here))
        return fronts[-1]

    def _repeats(self) -> Iterator[_Plan]:
        count = len(self._bars)
        for start in self._anchors:
            for period in range(2, min(_LONGEST_PERIOD_BARS, count - start - 2) + 1):
                # Passes of odd lengths must be sections; else they are chance.
                if period % 2 and not self._opens_part(start + period):
                    continue
                bodies = range(max(period - _LONGEST_ENDING_BARS, (period + 1) // 2, 2), period + 1)
                for passes in range(2, _MOST_PASSES + 1):
                    repeats = (Repeat(start, period, passes, body) for body in bodies)
                    plans = (self._repeat_plan(repeat) for repeat in repeats if repeat.stop <= count)
                    yield from (plan for plan in plans if plan.worth > 0)
                    last = start + (passes - 1) * period
                    if last + period >= count or self._saving(last - period, period, period)[0] <= 0:
                        break

    def _repeat_plan(self, repeat: Repeat) -> _Plan:
        start, period, _, body = repeat
        worth, lost_notes = self._saving(start, period, len(repeat.saved))
        worth -= _REPEAT_COST + repeat.has_endings * _ENDINGS_COST + _ENDING_BAR_COST * (period - body)
        if worth > 0:
            worth -= _MID_SECTION_COST * (not self._bars[start].label) + _VAMP_COST * (period < _PHRASE_BARS)
            if not self._opens_part(start + period):
                worth -= _SUNG_PHRASE_COST * any(one.is_sung for one in self._prints[start : start + body])
            worth -= self._parting_cost(repeat.saved.stop, period)
        return _Plan(worth, lost_notes, (repeat,))

    def _jumps(self) -> Iterator[tuple[float, int, int, list[int]]]:
        """The most that each can be worth, its segno and start, and the lengths that are best for a loss."""
        count = len(self._bars)
        for start in self._anchors:
            for segno in range(max(self._anchors[0], start - _LONGEST_JUMP_BARS), start - _PHRASE_BARS):
                if self._saving(segno, start - segno, min(_PHRASE_BARS, count - start))[0] > 0:
                    lengths = range(1, min(start - segno - 1, count - start) + 1)
                    plans = (self._jump_plan(Jump(segno, start, length)) for length in lengths)
                    if best := self._best_for_each_loss(plan for plan in plans if plan.worth > 0):
                        yield best[-1].worth, segno, start, [plan.jump.length for plan in best if plan.jump]

    def _jump_plan(self, jump: Jump) -> _Plan:
        distance = jump.start - jump.segno
        worth, lost_notes = self._saving(jump.segno, distance, jump.length)
        worth -= _JUMP_COST + _MID_SECTION_COST * sum(not self._bars[at].label for at in jump[:2])
        return _Plan(worth - self._parting_cost(jump.stop, distance), lost_notes, jump=jump)

    def _parting_cost(self, stop: int, distance: int) -> float:
        """The last shared bar leads on to different music each time, and can hold only one pickup."""
        last, earlier = self._prints[stop - 1], self._prints[stop - 1 - distance]
        half = (self._bars[stop - 1].end - self._bars[stop - 1].downbeat) // 2
        pickups_differ = any(tick >= half for tick, _ in last.notes ^ earlier.notes)
        opens_section = any(bar.label for bar in (*self._bars[stop : stop + 1], self._bars[stop - distance]))
        return _LOST_PICKUP_COST * (opens_section and pickups_differ) + _BROKEN_TIE_COST * last.tied_on

    def _saving(self, start: int, distance: int, length: int) -> tuple[float, float]:
        """The worth of writing `length` bars from `start` for those `distance` later, and the notes lost."""
        costs, lost = self._sums(distance)
        return length - (costs[start + length] - costs[start]), lost[start + length] - lost[start]

    def _running_sums(self, distance: int) -> tuple[list[float], list[float]]:
        """Over each bar and the one `distance` later: their unlikeness, and the notes lost to writing one."""
        costs, lost = [], []
        for index, (first, second) in enumerate(zip(self._prints, self._prints[distance:], strict=False)):
            later = index + distance
            cost = _IMPOSSIBLE
            if first.frame == second.frame:
                cost = unlikeness(first, second, is_same_part=self._places[index] == self._places[later])
                cost += _LOST_LABEL_COST * bool(self._bars[later].label and not self._bars[index].label)
                cost += _RESTING_BAR_COST * self._rests[later]
            costs.append(cost)
            lost.append(len(first.notes ^ second.notes) / 2)
        return list(accumulate(costs, initial=0.0)), list(accumulate(lost, initial=0.0))


def _straight_length(jump: Jump, repeats: Sequence[Repeat]) -> int:
    """How much of a jump's bars can be read straight on, with no repeat taken."""
    for repeat in repeats:
        if repeat.start <= jump.segno < repeat.stop - repeat.period:
            return min(jump.length, repeat.period - (jump.segno - repeat.start) % repeat.period)
    return jump.length
