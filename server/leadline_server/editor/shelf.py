"""The files that browsers have sent, each in a folder that also takes what was heard in it."""

import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from leadline_server.settings import MEGABYTE, Settings
from leadline_server.status import Failure

UPLOAD = "upload"
SWEEP_EVERY_SECONDS = 30.0
_PREFIX = "leadline-songs-"
# A running server touches its folder at each sweep. One untouched for this long was left by a killed server.
_ABANDONED_SECONDS = 3600.0
# Empty files take no room, but each has a folder.
_MOST_FILES = 10_000


@dataclass
class Kept:
    """Whoever knows the `key` has the file: it cannot be guessed, and is never listed or logged."""

    key: str
    folder: Path
    name: str
    size_bytes: int = 0
    users: int = 0
    last_used: float = field(default_factory=time.monotonic)
    progress: tuple[str, float] = ("", 0.0)


class Shelf:
    """Bounded in size and in time. The longest unused goes first; one in use stays."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=settings.spool_dir))
        self._kept: dict[str, Kept] = {}
        for other in self._folder.parent.glob(f"{_PREFIX}*"):
            with suppress(OSError):
                if time.time() - other.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(other)

    def close(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    @contextmanager
    def adding(self, name: str) -> Iterator[Kept]:
        """A new place, which is given up if filling it fails."""
        self._folder.mkdir(mode=0o700, exist_ok=True)  # a cleaner of temporary files may have taken it
        kept = Kept(secrets.token_urlsafe(24), Path(tempfile.mkdtemp(dir=self._folder)), name)
        self._kept[kept.key] = kept
        try:
            with self._held(kept):
                yield kept
        except BaseException:
            self.forget(kept.key)
            raise

    @contextmanager
    def using(self, key: object) -> Iterator[Kept]:
        kept = self.find(key)
        with self._held(kept):
            yield kept

    def find(self, key: object) -> Kept:
        kept = self._kept.get(key) if isinstance(key, str) else None
        if kept is None or not (kept.folder / UPLOAD).exists():
            raise Failure("gone", "the server no longer has that file; send it again")
        return kept

    def forget(self, key: str) -> None:
        if kept := self._kept.pop(key, None):
            shutil.rmtree(kept.folder, ignore_errors=True)

    def sweep(self) -> None:
        with suppress(OSError):
            os.utime(self._folder)
        oldest = time.monotonic() - self._settings.keep_seconds
        excess_bytes = (
            sum(kept.size_bytes for kept in self._kept.values()) - self._settings.max_kept_mb * MEGABYTE
        )
        for kept in sorted(self._kept.values(), key=lambda kept: kept.last_used):
            if not kept.users and (
                kept.last_used < oldest or excess_bytes > 0 or len(self._kept) > _MOST_FILES
            ):
                excess_bytes -= kept.size_bytes
                self.forget(kept.key)

    @contextmanager
    def _held(self, kept: Kept) -> Iterator[None]:
        kept.users += 1
        try:
            yield
        finally:
            kept.users -= 1
            kept.last_used = time.monotonic()
            with suppress(OSError):  # a worker may be replacing a file
                kept.size_bytes = sum(path.stat().st_size for path in kept.folder.iterdir())
            self.sweep()
