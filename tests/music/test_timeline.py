from hypothesis import given, settings
from hypothesis import strategies as st

from leadline import Beat, Meter
from leadline.music.timeline import Timeline
from leadline.options import METERS


@settings(max_examples=60)
@given(st.lists(st.sampled_from(METERS), min_size=1, max_size=6))
def test_each_bar_has_its_own_meter_and_the_nearest_carries_on(meters):
    places = [(bar, place) for bar, meter in enumerate(meters) for place in range(meter.beats_per_bar)]
    beats = [
        Beat(index / 2, bar + 1, place + 1, None if place else meters[bar])
        for index, (bar, place) in enumerate(places)
    ]
    bars = Timeline(beats, Meter()).bars(-1, len(beats) + 1)
    assert [bar.meter for bar in bars] == [meters[0], *meters, meters[-1]]
    assert [bar.number for bar in bars] == list(range(len(meters) + 2))


def test_an_odd_bar_keeps_its_meters_kind_of_beat():
    assert Meter(6, 8).with_beats(1) == Meter(3, 8)
    assert Meter(7, 8, (3, 2, 2)).with_beats(6) == Meter(6, 8, (2, 2, 2))
    assert Meter(2, 2).with_beats(3) == Meter(3, 2)
    quarters = [
        meter.quarters_per_beat for meter in (Meter(3, 8), Meter(3, 8, (3,)), Meter(5, 8), Meter(2, 2))
    ]
    assert quarters == [1.5, 0.5, 0.5, 2]
