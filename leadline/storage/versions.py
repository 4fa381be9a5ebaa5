"""The versions of the format, and what a reader of an older one is given.

Version 2 added to version 1 and changed nothing in it, so a file of version 1 is read as it is.
"""

from dataclasses import replace

from leadline.errors import SavedAnalysisError
from leadline.music.analysis import Analysis, Part
from leadline.music.meter import Meter
from leadline.storage.plain import shown

FORMAT_VERSION = 2
FIELDS_SINCE_VERSION_2 = ("tempos", "sections", "words", "language", "pedal")


def check_format_version(version: object) -> None:
    if not isinstance(version, int | float) or version < 1 or version % 1:
        raise SavedAnalysisError(f"format_version must be a whole number from 1, not {shown(version)}")
    if version > FORMAT_VERSION:
        raise SavedAnalysisError(
            f"format_version {shown(version)} is newer than this Leadline reads ({FORMAT_VERSION}); "
            "upgrade Leadline"
        )


def lowest_version(analysis: Analysis) -> int:
    """The oldest version that holds all of it, so that as many readers as possible can open it."""
    is_newer = (
        any(getattr(analysis, name) for name in FIELDS_SINCE_VERSION_2)
        or Part.SECTIONS in analysis.parts
        or _in_version_1(analysis.meter) != analysis.meter
        or any(beat.meter for beat in analysis.beats)
        or any(note.source for note in (*analysis.melody, *analysis.bass, *analysis.notes))
    )
    return 2 if is_newer else 1


def for_version_1_client(analysis: Analysis) -> Analysis:
    """Without the choices that such a client refuses. New fields stay: protobuf lets it pass over them."""
    meter, warnings = _in_version_1(analysis.meter), analysis.warnings
    true_meters = dict.fromkeys([analysis.meter, *(beat.meter for beat in analysis.beats if beat.meter)])
    if any(meter.with_beats(true.beats_per_bar) != true for true in true_meters):
        names = " and ".join(dict.fromkeys(map(str, true_meters)))
        warnings += (f"The meter is {names}, which is given as {meter} until the client is upgraded.",)
    return replace(
        analysis,
        meter=meter,
        beats=tuple(replace(beat, meter=None) if beat.meter else beat for beat in analysis.beats),
        parts=tuple(part for part in analysis.parts if part != Part.SECTIONS),
        warnings=warnings,
    )


def _in_version_1(meter: Meter) -> Meter:
    """The same beats to the bar. Version 1 knows only quarters and dotted quarters as beats."""
    return meter if meter.is_compound else Meter(meter.numerator, 4)
