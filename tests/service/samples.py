"""Analyses built by hand, at 120 BPM with the first beat at 0.5 s."""

from leadline import Analysis, Beat, Chord, ChordQuality, F0Curve, Key, KeySpan, Mode, Note

CHANGES = (
    ("Bb", ChordQuality.MAJOR, "Bb"),
    ("G", ChordQuality.MINOR7, "G"),
    ("F", ChordQuality.DOMINANT7, "A"),
    ("", ChordQuality.NO_CHORD, ""),
)


def span(start_beats, end_beats):
    return 0.5 + start_beats / 2, 0.5 + end_beats / 2, float(start_beats), float(end_beats)


def sample_analysis(bars=4, notes_per_beat=1):
    beats = range(4 * bars)
    return Analysis(
        title='Nuit "blanche" 第一夜',
        duration_seconds=1.0 + 2 * bars,
        tuning_cents=-3.5,
        tempo_bpm=120.0,
        alternative_tempo_bpm=60.0,
        steady_tempo=True,
        beats=tuple(Beat(0.5 + beat / 2, 1 + beat // 4, 1 + beat % 4) for beat in beats),
        keys=(KeySpan(0.0, -1.0, Key("Bb", Mode.MAJOR)),),
        chords=tuple(Chord(*span(4 * bar, 4 * bar + 4), *CHANGES[bar % 4], 0.75) for bar in range(bars)),
        melody=(
            Note(*span(-0.5, 0), 65, 70, -12.5, 0.5),
            *(Note(*span(beat, beat + 1.5), 70 + beat % 4, 90) for beat in beats[::2]),
        ),
        melody_f0=F0Curve(0.25, 0.25, (349.23, 0.0, 466.16, 467.0) * 2 * bars),
        bass=tuple(Note(*span(beat, beat + 4), 34, 80) for beat in beats[::4]),
        notes=tuple(
            Note(*span(beat, beat + 0.75), 46 + 4 * voice, 64)
            for beat in beats
            for voice in range(notes_per_beat)
        ),
        warnings=("The tempo is uncertain.",),
    )
