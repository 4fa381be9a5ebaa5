"""A DAW script's request: lines of `name`, a tab and a percent-escaped value.

Installed scripts outlive upgrades, so a field, once used, keeps its meaning.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from leadline.errors import LeadlineError, OptionError
from leadline.options import FASTEST_BPM, SLOWEST_BPM, AnalysisOptions, parse_meter
from leadline_cli.daw.install import Daw

# How far outside the audio a cursor that was snapped to its edge may lie.
_EDGE_SECONDS = 0.001


@dataclass(frozen=True, kw_only=True)
class Request:
    """`start`, `end` and `offset` are on the file's clock; the other times are on the project's."""

    daw: Daw
    audio: tuple[Path, ...]
    """One file, or one for each channel."""
    title: str
    start_seconds: float
    end_seconds: float
    offset_seconds: float
    """The time in the file that plays at `position_seconds`."""
    position_seconds: float
    play_rate: float
    heard_semitones: float
    map_start_seconds: float
    """The barline from which the tempo map is replaced."""
    map_end_seconds: float | None
    """The barline at which the project's own map resumes, if it does."""
    bpm: float | None
    meter: str | None
    downbeat_seconds: float | None
    server: str
    sheet_folder: Path | None

    def project_seconds(self, file_seconds: float) -> float:
        return self.position_seconds + (file_seconds - self.offset_seconds) / self.play_rate

    def analysis_options(self) -> AnalysisOptions:
        """The user's hints describe what is heard; the analysis hears the file."""
        if self.end_seconds <= self.start_seconds:
            raise OptionError("the selection lies outside its audio file")
        slowest, fastest = SLOWEST_BPM * self.play_rate, FASTEST_BPM * self.play_rate
        if self.bpm is not None and not slowest <= self.bpm <= fastest:
            raise OptionError(f"the tempo must be from {slowest:g} to {fastest:g}, not {self.bpm:g}")
        downbeat_seconds = None
        if self.downbeat_seconds is not None:
            seconds = self.offset_seconds + (self.downbeat_seconds - self.position_seconds) * self.play_rate
            downbeat_seconds = min(max(seconds, self.start_seconds), self.end_seconds)
            if abs(seconds - downbeat_seconds) > _EDGE_SECONDS:
                raise OptionError("to mark a downbeat, the cursor must be within the selected audio")
        return AnalysisOptions(
            bpm=None if self.bpm is None else self.bpm / self.play_rate,
            meter=parse_meter(self.meter) if self.meter else None,
            downbeat_seconds=downbeat_seconds,
            start_seconds=self.start_seconds or None,
            end_seconds=self.end_seconds,
        )


def read_request(path: Path) -> Request:
    lines = path.read_bytes().decode("utf-8", "surrogateescape").split("\n")
    pairs = [line.partition("\t")[::2] for line in lines]
    pairs = [(name, unquote(value, errors="surrogateescape")) for name, value in pairs]
    fields = {name: value for name, value in pairs if value.strip()}

    def number(name: str) -> float | None:
        try:
            return float(fields[name]) if name in fields else None
        except ValueError:
            raise OptionError(f"{name} must be a number, not {fields[name]!r}") from None

    if fields.get("daw") not in tuple(Daw) or "audio" not in fields:
        raise LeadlineError("the script's request cannot be read; run `leadline daw install` again")
    play_rate = number("play_rate") or 1.0
    rate_semitones = 12 * math.log2(play_rate) if fields.get("keeps_pitch") == "no" else 0.0
    return Request(
        daw=Daw(fields["daw"]),
        audio=tuple(dict.fromkeys(Path(value) for name, value in pairs if name == "audio")),
        title=fields.get("title", ""),
        start_seconds=number("start_seconds") or 0.0,
        end_seconds=number("end_seconds") or 0.0,
        offset_seconds=number("offset_seconds") or 0.0,
        position_seconds=number("position_seconds") or 0.0,
        play_rate=play_rate,
        heard_semitones=(number("pitch_semitones") or 0.0) + rate_semitones,
        map_start_seconds=number("map_start_seconds") or 0.0,
        map_end_seconds=number("map_end_seconds"),
        bpm=number("bpm"),
        meter=fields.get("meter"),
        downbeat_seconds=number("downbeat_seconds"),
        server=fields.get("server", "").strip(),
        sheet_folder=Path(fields["sheet_folder"]) if "sheet_folder" in fields else None,
    )
