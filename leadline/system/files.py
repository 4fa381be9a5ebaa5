"""Opens inputs, reads text however an editor saved it, and writes files whole or not at all."""

import codecs
import errno
import os
import re
import secrets
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from leadline.errors import AudioError, LeadlineError, SavedAnalysisError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Often the only Chinese in a chords CSV, and by chance also valid UTF-8: a Greek letter with a Hebrew accent.
_UNKNOWN_IN_GBK = "未知".encode("gbk")
# The start of a JSON object in UTF-8 or UTF-16, with or without a byte-order mark.
_JSON_START = re.compile(rb'(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{[\s\0]*"')
_COPY_BYTES = 1 << 20
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")


def decode_text(data: bytes) -> str:
    """Decode UTF-8, UTF-16 (with or without a byte-order mark) or GBK. Line ends stay as they are."""
    return data.decode(text_encoding(data)).lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")


def text_encoding(data: bytes) -> str:
    """The codec's name. `gb18030` is a guess: other legacy code pages often decode as it too."""
    for encoding in _likely_encodings(data):
        with suppress(UnicodeDecodeError):
            data.decode(encoding)
            return encoding
    raise SavedAnalysisError("the text is not UTF-8, UTF-16 or GBK; save it as UTF-8")


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if data.startswith(mark):
            return (encoding,)
    if 0 in data:
        # Only UTF-16 text holds zero bytes: they are the high halves of its ASCII characters.
        return ("utf-16-le" if data[1::2].count(0) >= data[::2].count(0) else "utf-16-be",)
    return ("gb18030", "utf-8") if _UNKNOWN_IN_GBK in data else ("utf-8", "gb18030")


def looks_saved(head: bytes) -> bool:
    """Whether a file that starts with these bytes, 256 or so, is a saved analysis rather than audio."""
    return bool(_JSON_START.match(head))


def one_line(text: str) -> str:
    """A tag, name or message made safe to print or store: no control codes, no undecodable bytes."""
    return _UNPRINTABLE.sub(" ", text).strip()


def open_input(path: Path) -> BinaryIO:
    """Open a file to read, or raise `AudioError` with its name and the cause."""
    try:
        return path.open("rb")
    except OSError as error:
        causes: dict[type, str] = {
            FileNotFoundError: "no such file",
            IsADirectoryError: "is a folder, not a file",
        }
        cause = causes.get(type(error), f"cannot be read: {error.strerror}")
        raise AudioError(f"{one_line(path.name or str(path))}: {cause}") from None


@contextmanager
def in_temporary_folder(source: BinaryIO, name: str) -> Iterator[Path]:
    """A copy of the rest of a stream. Only a failure to read it is an `OSError`, and so the input's fault."""
    with ExitStack() as cleanup:
        with _blaming_the_temporary_folder():
            path = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="leadline-")), name)
            path.touch()
        while chunk := source.read(_COPY_BYTES):
            with _blaming_the_temporary_folder(), path.open("ab") as copy:
                copy.write(chunk)
        yield path


@contextmanager
def _blaming_the_temporary_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        folder = f" {tempfile.tempdir}" if tempfile.tempdir else ""
        raise LeadlineError(
            f"cannot write to the temporary folder{folder}: {error.strerror}; free some space, or set TMPDIR"
        ) from None


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file so that a reader, or a crash, sees the old content or the new and nothing between."""
    write_together({Path(path): data})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write several files whole. None appears until all are on disk, so a full disk leaves none."""
    drafts = {path: path.with_name(f".leadline-{secrets.token_hex(8)}.part") for path in files}
    path = None
    try:
        for path, draft in drafts.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "Is a folder")
            draft.write_bytes(files[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
