"""The editor's HTTP calls. Those that take room or work wait in the same queue as gRPC's."""

import asyncio
import hashlib
import json
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import ExitStack, aclosing
from typing import Any, BinaryIO

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from leadline.errors import LimitError
from leadline.system.files import one_line
from leadline_exporters.page.editor import editor_page
from leadline_server import protocol
from leadline_server.calls import Calls, unstalled
from leadline_server.editor.guard import refusal
from leadline_server.editor.shelf import UPLOAD, Kept, Shelf
from leadline_server.editor.sniffing import is_recording
from leadline_server.settings import MEGABYTE
from leadline_server.spool import open_spool
from leadline_server.status import Failure, failure_of
from leadline_server.telemetry import CallRecord

_WORK = ("view", "sheet", "recording", "chord", "lyrics", "export")
# Some ten thousand corrections.
_MAX_REQUEST_MB = 2
_LONGEST_NAME = 200

Handler = Callable[[Request, Send, CallRecord], Awaitable[None]]


def editor_app(calls: Calls, shelf: Shelf) -> Starlette:
    editor = _Editor(calls, shelf)
    page, policy = editor_page()

    async def show_page(request: Request) -> Response:
        return HTMLResponse(page, headers={"content-security-policy": f"{policy}; frame-ancestors 'none'"})

    return Starlette(
        routes=[
            Route("/", show_page),
            Route("/api/files", _Call(calls, "upload", editor.upload), methods=["POST"]),
            Route("/api/file", _Call(calls, "file", editor.download), methods=["POST"]),
            Route("/api/progress", editor.progress, methods=["POST"]),
            Route("/api/forget", editor.forget, methods=["POST"]),
            *(Route(f"/api/{name}", _Call(calls, name, editor.work), methods=["POST"]) for name in _WORK),
        ],
        exception_handlers={Failure: lambda _, error: refusal(failure_of(error))},
    )


class _Call:
    """The life of a call: its token, its place in the queue until it is answered, and its line in the log."""

    def __init__(self, calls: Calls, name: str, handler: Handler) -> None:
        self._calls = calls
        self._name = name
        self._handler = handler

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        call = CallRecord(f"editor/{self._name}", ":".join(map(str, request.client or ())))
        try:
            self._calls.check_token(request.headers.get("authorization", ""))
            async with self._calls.admitted():
                await self._handler(request, send, call)
        except (ClientDisconnect, asyncio.CancelledError):
            call.failure = Failure("cancelled", "")
        except Exception as error:
            call.failure = failure_of(error)
        self._calls.telemetry.call_ended(call)
        if call.failure and not call.sent_bytes:
            await refusal(call.failure)(scope, receive, send)


class _Editor:
    def __init__(self, calls: Calls, shelf: Shelf) -> None:
        self._calls = calls
        self._settings = calls.settings
        self._shelf = shelf

    async def upload(self, request: Request, send: Send, call: CallRecord) -> None:
        call.file_name = one_line(request.query_params.get("name", ""))[-_LONGEST_NAME:] or "song"
        digest = hashlib.sha256()
        with self._shelf.adding(call.file_name) as kept, (kept.folder / UPLOAD).open("wb") as file:
            async with unstalled(self._settings) as note_progress, aclosing(request.stream()) as chunks:
                async for chunk in chunks:
                    call.received_bytes += len(chunk)
                    self._settings.check_upload(kept.name, call.received_bytes)
                    if call.received_bytes > self._settings.max_kept_mb * MEGABYTE:
                        limit = f"{self._settings.max_kept_mb} MB (--max-kept-mb)"
                        raise LimitError(f"{kept.name}: larger than all that the server keeps, {limit}")
                    digest.update(chunk)
                    await asyncio.to_thread(file.write, chunk)
                    note_progress(call.received_bytes)
        is_saved = not is_recording(kept.folder / UPLOAD, kept.name)
        answer = JSONResponse({"key": kept.key, "digest": digest.hexdigest(), "isSaved": is_saved})
        await answer(request.scope, request.receive, send)

    async def download(self, request: Request, send: Send, call: CallRecord) -> None:
        """How the browser gets the file that `leadline open` was given."""
        key = (await self._read_json(request)).get("source")
        with self._shelf.using(key) as kept, (kept.folder / UPLOAD).open("rb") as file:
            await self._send_file(file, "", send, call)

    async def progress(self, request: Request) -> Response:
        self._calls.check_token(request.headers.get("authorization", ""))
        stage, fraction = self._shelf.find((await self._read_json(request)).get("source")).progress
        return JSONResponse({"stage": stage, "fraction": fraction})

    async def forget(self, request: Request) -> Response:
        self._calls.check_token(request.headers.get("authorization", ""))
        self._shelf.forget(str((await self._read_json(request)).get("source")))
        return JSONResponse({})

    async def work(self, request: Request, send: Send, call: CallRecord) -> None:
        plain = await self._read_json(request)
        with ExitStack() as stack:
            source = stack.enter_context(self._shelf.using(plain.pop("source", None)))
            key = plain.pop("recording", None)
            recording = None if key is None else stack.enter_context(self._shelf.using(key))
            call.file_name, call.received_bytes = source.name, int(request.headers.get("content-length", 0))
            order = {
                "call": call.method.rpartition("/")[2],
                "request": plain,
                "source": _described(source),
                "recording": _described(recording),
            }
            spool = stack.enter_context(open_spool(self._settings))
            spool.request.write(json.dumps(order).encode())
            spool.request.flush()

            async def on_progress(stage: str, fraction: float) -> None:
                source.progress = stage, fraction

            try:
                await _while_connected(request, self._calls.work(call, protocol.EDIT, spool, on_progress))
            finally:
                source.progress = "", 0.0
            spool.responses.seek(0)
            await self._send_file(spool.responses, spool.responses.readline().decode().strip(), send, call)

    async def _read_json(self, request: Request) -> dict[str, Any]:
        body = bytearray()
        async with unstalled(self._settings) as note_progress, aclosing(request.stream()) as chunks:
            async for chunk in chunks:
                body += chunk
                if len(body) > _MAX_REQUEST_MB * MEGABYTE:
                    raise Failure("limit", f"a request may hold at most {_MAX_REQUEST_MB} MB")
                note_progress(len(body))
        try:
            plain = json.loads(body)
        except (ValueError, RecursionError):
            plain = None
        if not isinstance(plain, dict):
            raise Failure("request", "a request must be a JSON object")
        return plain

    async def _send_file(self, file: BinaryIO, suffix: str, send: Send, call: CallRecord) -> None:
        kind = b"application/json" if suffix == ".json" else b"application/octet-stream"
        headers = [(b"content-type", kind), (b"leadline-suffix", suffix.encode())]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        while chunk := file.read(MEGABYTE):
            call.sent_bytes += len(chunk)
            await self._calls.deliver(send({"type": "http.response.body", "body": chunk, "more_body": True}))
        await send({"type": "http.response.body"})


def _described(kept: Kept | None) -> dict[str, str] | None:
    return {"folder": str(kept.folder), "name": kept.name} if kept else None


async def _while_connected(request: Request, work: Coroutine[None, None, None]) -> None:
    """A browser cancels by hanging up, which frees the worker."""
    working, leaving = asyncio.create_task(work), asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([working, leaving], return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise ClientDisconnect
        working.result()
    finally:
        working.cancel()
        leaving.cancel()
