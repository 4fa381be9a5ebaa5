"""Notes come off the wire alike, whether or not they take the short way past the reader."""

import math

import pytest

from leadline.errors import SavedAnalysisError
from leadline.music.analysis import Note, NoteSource
from leadline.storage.wire import analysis_from_pieces
from leadline.v1 import analysis_pb2 as pb

WHOLE = {"start_seconds": 1, "end_seconds": 2, "start_beats": 2, "end_beats": 4, "pitch": 60, "velocity": 90}


def received(**fields):
    message = pb.Analysis(duration_seconds=10, meter=pb.Meter(numerator=4, denominator=4), notes=[fields])
    return analysis_from_pieces([message]).notes[0]


def test_a_note_keeps_every_field():
    assert received(**WHOLE, cents=-3.5, confidence=0.5) == Note(1, 2, 2, 4, 60, 90, -3.5, 0.5)
    assert received(**WHOLE, confidence=0.5, source="NOTE_SOURCE_RAP").source == NoteSource.RAP


def test_what_is_left_out_has_its_default_and_is_not_zero():
    assert received(**WHOLE).confidence == 1
    assert received(start_seconds=1, end_seconds=2, pitch=60, confidence=0.5) == Note(
        1, 2, 2, 4, 60, 80, 0, 0.5
    )


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_number_that_is_not_finite_is_refused_by_name(value):
    with pytest.raises(SavedAnalysisError, match=r"notes\[0\]\.start_beats must be a finite number"):
        received(**WHOLE | {"start_beats": value}, confidence=0.5)
