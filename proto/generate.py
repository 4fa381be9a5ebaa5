"""Regenerates leadline/v1 from the schema. With --check, changes nothing and fails if it is stale."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def generate() -> dict[Path, str]:
    """Each generated file's place in the checkout, and the text that it should have."""
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "pyi", "grpc_python")]
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "--proto_path=."]
        subprocess.run([*protoc, *outputs, "leadline/v1/analysis.proto"], cwd=ROOT / "proto", check=True)
        return {ROOT / path.relative_to(folder): path.read_text() for path in Path(folder).rglob("*.py*")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check_only = parser.parse_args().check
    for path, text in generate().items():
        if not check_only:
            path.write_text(text)
        elif not path.exists() or path.read_text() != text:
            sys.exit(f"{path.relative_to(ROOT)} is stale: run `python proto/generate.py`")


if __name__ == "__main__":
    main()
