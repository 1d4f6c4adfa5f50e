"""What the page can ask for. A recording is named by its number, and never by a path."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from interictal.errors import InterictalError
from interictal.output.events import marks_file, marks_of
from interictal.readers import review_file
from interictal.readers.folders import recordings_within
from interictal.text.schema import build
from interictal_clinic.review import overview
from interictal_clinic.review.changes import Change
from interictal_clinic.review.descriptions import describe_recording, describe_worklist
from interictal_clinic.review.uploads import Uploads
from interictal_clinic.review.worklist import Entry, Worklist
from interictal_clinic.traces import page as traces

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_MOST_CHANGE_BYTES = 1 << 16


class Routes:
    """The methods that are not ``async`` run in threads, so a slow one holds up no other."""

    def __init__(self, worklist: Worklist, uploads: Uploads, stop: Callable[[], None]) -> None:
        self._worklist, self._uploads, self._stop = worklist, uploads, stop
        self._saving, self._drawing = threading.Lock(), threading.Lock()

    def all(self) -> list[BaseRoute]:
        one = "/recordings/{number:int}"
        return [
            Route("/", self.file),
            Route("/page/{name}", self.file),
            Route("/recordings", self.worklist),
            Route(one, self.recording),
            Route(f"{one}/traces", self.traces),
            Route(f"{one}/overview", self.overview),
            Route(f"{one}/review", self.change, methods=["POST"]),
            Route(f"{one}/score", self.score_again, methods=["POST"]),
            Route(f"{one}/download/{{what}}", self.download),
            Route("/uploads/{batch}", self.upload, methods=["PUT"]),
            Route("/uploads/{batch}", self.open_uploads, methods=["POST"]),
            Route("/quit", self.quit, methods=["POST"]),
        ]

    def file(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        for path in _PAGE.iterdir():
            if path.name == name:
                return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
        raise HTTPException(404)

    def worklist(self, _: Request) -> Response:
        return as_json(describe_worklist(self._worklist))

    def recording(self, request: Request) -> Response:
        entry = self._entry(request)
        self._worklist.prefer(entry)
        return as_json(describe_recording(self._worklist, entry))

    def traces(self, request: Request) -> Response:
        entry = self._entry(request)
        view = build(traces.View, _parsed(request.query_params.get("view", "{}")), "the view")
        bad = self._worklist.review(entry).bad_electrodes
        return as_json(traces.page(self._worklist.recording(entry), view, bad))

    def overview(self, request: Request) -> Response:
        return as_json(overview.spectrograms(self._worklist.recording(self._entry(request))))

    async def change(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_CHANGE_BYTES:
                raise HTTPException(413)
        change = build(Change, _parsed(body), "the change")
        return await run_in_threadpool(self._save, self._entry(request), change)

    def score_again(self, request: Request) -> Response:
        self._worklist.prefer(self._entry(request), again=True)
        return self.recording(request)

    def download(self, request: Request) -> Response:
        """Always of the review as it is now, even if the page has not scored again."""
        entry, what = self._entry(request), request.path_params["what"]
        makers = {
            "report": (f"{entry.path.stem}.html", self._report),
            "json": (f"{entry.path.stem}.json", self._json),
            "marks": (f"{entry.path.stem}.marks.edf", self._marks),
            "review": (review_file.beside(entry.path).name, self._review),
        }
        if what not in makers:
            raise HTTPException(404)
        name, make = makers[what]
        disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
        headers = {"Content-Disposition": disposition}
        return Response(make(entry), headers=headers, media_type="application/octet-stream")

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

    def _save(self, entry: Entry, change: Change) -> Response:
        with self._saving:
            recording = self._worklist.recording(entry)
            review = change.applied_to(self._worklist.review(entry), recording)
            review_file.save(entry.path, recording, review)
        return as_json(describe_recording(self._worklist, entry))

    def _report(self, entry: Entry) -> bytes:
        from interictal_clinic.report.page import render

        with self._drawing:  # matplotlib's settings are global
            chapter = self._worklist.score(entry, with_report=True).chapter
        return render([chapter] if chapter else [])

    def _json(self, entry: Entry) -> bytes:
        return json.dumps(self._worklist.score(entry).to_dict(), allow_nan=False).encode() + b"\n"

    def _marks(self, entry: Entry) -> bytes:
        results = self._worklist.score(entry)
        marks = marks_of(results.screen) if results.screen else []
        for span in self._worklist.review(entry).spans:
            if span.kind != "seizure":  # which is among the findings
                marks.append((span.onset_s, span.duration_s, f"{span.kind} (reader)"))
        return marks_file(marks, results.started)

    def _review(self, entry: Entry) -> bytes:
        return review_file.content(self._worklist.recording(entry), self._worklist.review(entry))


def as_json(value: Any, status: int = 200) -> Response:
    """In ASCII, so that a file name that is not valid Unicode gets through too."""
    content = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return Response(content, status, media_type="application/json")


def _parsed(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InterictalError("the request is not JSON") from error
