"""What the page can ask for. A recording is named by its number, and never by a path."""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from interictal.errors import InterictalError
from interictal.readers import review_file
from interictal.readers.folders import recordings_within
from interictal.text.schema import build
from interictal_clinic.report.draft import draft
from interictal_clinic.review import downloads, own_montages
from interictal_clinic.review.changes import Change, Drafts
from interictal_clinic.review.descriptions import describe_recording
from interictal_clinic.review.entry import Entry
from interictal_clinic.review.uploads import Uploads
from interictal_clinic.review.worklist import Worklist
from interictal_clinic.review.worklist_rows import worklist_rows
from interictal_clinic.traces import page

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_MOST_CHANGE_BYTES = 1 << 17


@dataclass(frozen=True)
class _Peaks:
    peaks_s: tuple[float, ...]


class Routes:
    """The methods that are not ``async`` run in threads, so a slow one holds up no other."""

    def __init__(self, worklist: Worklist, uploads: Uploads, stop: Callable[[], None]) -> None:
        self._worklist, self._uploads, self._stop = worklist, uploads, stop
        self._saving = threading.Lock()

    def all(self) -> list[BaseRoute]:
        one = "/recordings/{number:int}"
        return [
            Route("/", self.file),
            Route("/page/{name}", self.file),
            Route("/recordings", self.worklist),
            Route(one, self.recording),
            Route(f"{one}/traces", self.traces),
            Route(f"{one}/map", self.voltage_map),
            Route(f"{one}/spikes", self.spikes),
            Route(f"{one}/overview", self.trends),
            Route(f"{one}/review", self.change, methods=["POST"]),
            Route(f"{one}/score", self.score_again, methods=["POST"]),
            Route(f"{one}/download/{{what}}", self.download),
            Route("/uploads/{batch}", self.upload, methods=["PUT"]),
            Route("/uploads/{batch}", self.open_uploads, methods=["POST"]),
            Route("/montages", self.montages, methods=["GET", "POST"]),
            Route("/quit", self.quit, methods=["POST"]),
        ]

    def file(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        for path in _PAGE.iterdir():
            if path.name == name:
                return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
        raise HTTPException(404)

    def worklist(self, _: Request) -> Response:
        return as_json(worklist_rows(list(self._worklist.entries)))

    def recording(self, request: Request) -> Response:
        entry = self._entry(request)
        self._worklist.prefer(entry)
        return as_json(describe_recording(entry, *self._worklist.opened(entry)))

    def traces(self, request: Request) -> Response:
        return self._drawn(request, page.page)

    def voltage_map(self, request: Request) -> Response:
        return self._drawn(request, page.voltage_map)

    def spikes(self, request: Request) -> Response:
        peaks = build(_Peaks, {"peaks_s": _parsed(request.query_params.get("at", "[]"))}, "at")
        return self._drawn(request, page.spikes, peaks.peaks_s)

    def trends(self, request: Request) -> Response:
        """Null until the file, as it is now, has been screened."""
        scored = self._entry(request).current
        return as_json(scored.trends.to_dict() if scored and scored.trends else None)

    async def change(self, request: Request) -> Response:
        change = build(Change, await _body(request), "the change")
        await run_in_threadpool(self._save, self._entry(request), change)
        return await run_in_threadpool(self.recording, request)

    def score_again(self, request: Request) -> Response:
        self._worklist.score_again(self._entry(request))
        return self.recording(request)

    def download(self, request: Request) -> Response:
        entry, what = self._entry(request), request.path_params["what"]
        if what not in downloads.ENDINGS:
            raise HTTPException(404)
        name, content = downloads.download(self._worklist, entry, what)
        disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
        headers = {"Content-Disposition": disposition}
        return Response(content, headers=headers, media_type="application/octet-stream")

    async def montages(self, request: Request) -> Response:
        if request.method == "POST":
            own_montages.save(build(own_montages.OwnMontage, await _body(request), "the montage"))
        return as_json(own_montages.load())

    async def upload(self, request: Request) -> Response:
        batch, name = request.path_params["batch"], request.query_params.get("name", "")
        declared_bytes = int(request.headers.get("content-length", 0))
        await self._uploads.store(batch, name, declared_bytes, request.stream())
        return as_json({})

    def open_uploads(self, request: Request) -> Response:
        folder = self._uploads.batch(request.path_params["batch"])
        recordings, passed_over = recordings_within(folder)
        if not recordings:
            raise InterictalError("none of those files is a recording in a known format")
        added = self._worklist.add(recordings, folder, is_upload=True)
        return as_json({"first": added[0].number, "passed_over": [p.name for p in passed_over]})

    def quit(self, _: Request) -> Response:
        self._stop()
        return as_json({})

    def _entry(self, request: Request) -> Entry:
        if request.path_params["number"] >= len(self._worklist.entries):
            raise HTTPException(404)
        return self._worklist.entries[request.path_params["number"]]

    def _drawn(self, request: Request, draw: Callable[..., dict[str, Any]], *more: Any) -> Response:
        """With the file's version, so that the page never draws it beside another's results."""
        entry = self._entry(request)
        view = build(page.View, _parsed(request.query_params.get("view", "{}")), "the view")
        recording, review = self._worklist.opened(entry)
        version = entry.version
        return as_json(draw(recording, view, review.bad_electrodes, *more) | {"version": version})

    def _save(self, entry: Entry, change: Change) -> None:
        def drafts() -> Drafts:
            """A signature needs scores that follow every mark. An edit replaces what was shown."""
            scored = (
                entry.current if entry.current and not change.sign else self._worklist.scored(entry)
            )
            return draft(scored.with_review(review), recording.reviewed(review))

        with self._saving:
            recording, review = self._worklist.opened(entry)
            review_file.save(entry.path, recording, change.applied_to(review, recording, drafts))


def as_json(value: Any, status: int = 200) -> Response:
    """In ASCII, so that a file name that is not valid Unicode gets through too."""
    content = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return Response(content, status, media_type="application/json")


async def _body(request: Request) -> Any:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_CHANGE_BYTES:
            raise HTTPException(413)
    return _parsed(body)


def _parsed(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InterictalError("the request is not JSON") from error
