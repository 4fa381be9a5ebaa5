"""What was written against a release, or saved by it, keeps working."""

import json
from dataclasses import asdict
from pathlib import Path

import mido
import pytest

import leadline
from leadline.options import AnalysisOptions
from leadline.storage.wire import options_to_pieces
from leadline.v1 import analysis_pb2 as pb
from leadline_client import Client
from leadline_exporters import export
from leadline_exporters.formats import FORMATS
from tests.service.harness import Server
from tests.synth import Song

SURFACE = Path(__file__).with_name("surface.py")


@pytest.fixture(scope="module")
def server():
    with Server() as running:
        yield running


def holds(whole, part):
    """Whether plain data has all of `part`, and perhaps more fields."""
    if isinstance(part, dict):
        return all(holds(whole[name], value) for name, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_every_name_keyword_default_and_flag_is_still_there(released, today):
    then, now = (set(python(SURFACE).splitlines()) for python in (released, today))
    assert "leadline export takes --musicxml" in then
    assert sorted(fact for fact in then - now if " requires " not in fact) == []
    known = {fact.partition(" takes ")[0] for fact in then}
    assert [
        fact for fact in now - then if " requires " in fact and fact.partition(" requires ")[0] in known
    ] == []


def test_a_file_that_it_saved_opens_whole_and_exports(released, song_path, tmp_path):
    path = tmp_path / "song.leadline.json"
    released("-m", "leadline_cli", "export", song_path, "--json", "-o", tmp_path)
    code = """
import dataclasses, json, leadline, sys
print(json.dumps(dataclasses.asdict(leadline.load(sys.argv[1]))))
"""
    then, analysis = json.loads(released("-c", code, path)), leadline.load(path)
    assert then["chords"] and then["melody"]
    assert holds(asdict(analysis), then)
    assert export(analysis, "json")[".leadline.json"] == path.read_bytes()
    for name in FORMATS.keys() - {"lrc"}:
        assert any(export(analysis, name).values())


def test_its_command_works_through_the_new_server(released, server, song_path, tmp_path):
    formats = "--json", "--midi", "--musicxml", "--labels", "--chordpro"
    flags = "--server", server.address, "--bpm", 120, "--instrument", "Bb", "-o", tmp_path
    released("-m", "leadline_cli", "export", song_path, *formats, *flags)
    assert mido.MidiFile(tmp_path / "song.mid").length > 15
    assert "C major" in released("-m", "leadline_cli", "analyze", tmp_path / "song.leadline.json")


def test_its_client_takes_a_song_in_a_meter_that_it_never_knew(released, server, tmp_path):
    """It cannot give such a hint, so the hint joins its call on the way, as protobuf bytes."""
    path = Song(tempo_bpm=220, beats_per_bar=7).write(tmp_path / "seven.wav")
    hints = {"meter": "7/8", "bpm": 220, "lyrics": "one two three four five six seven"}
    with Client(server.address) as client:
        new = client.analyze(path, **hints)
    assert (str(new.meter), bool(new.sections), bool(new.words)) == ("7/8", True, True)
    code = """
import sys
from leadline.v1 import analysis_pb2 as pb
from leadline_client import Client, client, requests
hint = pb.AnalyzeRequest.FromString(bytes.fromhex(sys.argv[3]))
client.analyze_requests = lambda *arguments: iter([*requests.analyze_requests(*arguments), hint])
with Client(sys.argv[1]) as service:
    old = service.analyze(sys.argv[2])
    print(old.meter, len(old.beats), len(old.chords), service.export(old, "midi")[".mid"][:4], *old.warnings)
"""
    request = pb.AnalyzeRequest(options=next(options_to_pieces(AnalysisOptions(**hints))))
    printed = released("-c", code, server.address, path, request.SerializeToString().hex())
    assert printed.startswith(f"7/4 {len(new.beats)} {len(new.chords)} b'MThd'")
    assert "The meter is 7/8" in printed
