"""The changes of tempo, meter and key through a song, in the words of a score."""

from collections import defaultdict
from collections.abc import Iterator

from leadline.music.analysis import Analysis, Motion
from leadline.music.theory import Key
from leadline.music.timeline import Timeline
from leadline.typed import meter_text

_MOTIONS = {
    Motion.RITARDANDO: "rit.",
    Motion.ACCELERANDO: "accel.",
    Motion.FERMATA: "fermata",
    Motion.FREE: "Freely",
}


def marks(analysis: Analysis) -> list[dict[str, object]]:
    """What holds from each time on. A song that never changes needs none."""
    texts = defaultdict(list)
    for changes in (
        list(tempo_changes(analysis)),
        list(meter_changes(analysis)),
        list(key_changes(analysis)),
    ):
        for seconds, text in changes if changes[1:] else ():
            texts[round(max(seconds, 0.0), 2)].append(text)
    return [{"start": seconds, "text": " · ".join(texts[seconds])} for seconds in sorted(texts)]


def tempo_changes(analysis: Analysis) -> Iterator[tuple[float, str]]:
    for span in analysis.tempos:
        yield span.start_seconds, _MOTIONS.get(span.motion) or f"{round(span.tempo_bpm, 1):g} BPM"


def meter_changes(analysis: Analysis) -> Iterator[tuple[float, str]]:
    timeline, last = Timeline(analysis.beats, analysis.meter), None
    for bar in timeline.bars(0, len(analysis.beats)) if analysis.beats else ():
        if bar.meter != last:
            yield timeline.seconds_at(bar.start_beats), meter_text(bar.meter)
        last = bar.meter


def key_changes(analysis: Analysis) -> Iterator[tuple[float, str]]:
    return ((span.start_seconds, _key_name(span.key)) for span in analysis.keys)


def _key_name(key: Key) -> str:
    return f"{key.tonic[0]}{key.tonic[1:].replace('#', '♯').replace('b', '♭')} {key.mode}"
