"""The commands ``review`` and ``watch``. Importing this module adds them to ``interictal``."""

import signal
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from interictal.cli.app import Channels, Sfreq, Unit, app, read_options
from interictal.errors import InterictalError, UsageError
from interictal.extras import require
from interictal.output.terminal.console import complain, despite_closed_pipe, show

_POLL_S = 1.0


@app.command("review")
def review(
    path: Annotated[
        Path | None, typer.Argument(metavar="[FILE_OR_FOLDER]", help="What to open.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="Default: any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
    upload_limit: Annotated[
        float, typer.Option(min=0, metavar="MB", help="For all files dropped on the page.")
    ] = 2000,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Check findings in the traces, on a page in your browser. Needs [clinic]."""
    import threading
    import webbrowser

    for library in ("starlette", "uvicorn"):
        require(library, "clinic", "review")
    from interictal.readers.folders import each_recording, recordings_within
    from interictal.readers.vendors import is_folder_format
    from interictal_clinic.review.lookout import Lookout
    from interictal_clinic.review.server import serve
    from interictal_clinic.review.worklist import Worklist

    options, passed_over = read_options(sfreq, unit, channels), list[Path]()
    if path and not path.exists():
        raise InterictalError(f"{path}: no such file or folder")
    worklist, folder = Worklist(options), None
    if path and path.is_dir() and not is_folder_format(path):
        recordings, passed_over = recordings_within(path, options.channels)
        worklist.add(recordings, path)
        folder = path
    elif path:
        worklist.add(each_recording(path), path.parent)
    Lookout(worklist, folder, options.channels).start()

    def announce(address: str) -> None:
        show([address])
        for other in passed_over:
            complain(f"{other}: passed over, since it is no recording within that folder")
        complain("That address is private. To stop, press Ctrl-C here, or Quit on the page.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    _stop_quietly_on_signals()
    with suppress(KeyboardInterrupt):
        serve(worklist, port, int(min(upload_limit, 1e9) * 1e6), announce)


@app.command("watch")
def watch(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where recordings arrive.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="For each one's report and JSON.")],
    settle: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long a file must stay unchanged.")
    ] = 15.0,  # a network share may give a file's old size for 10 s
    once: Annotated[bool, typer.Option("--once", help="Score what is there, and stop.")] = False,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Score each recording that arrives in a folder. Needs [clinic]."""
    require("matplotlib", "clinic", "watch")
    from interictal.assessment.file_results import FileResults
    from interictal.assessment.files import refusal_for
    from interictal.assessment.model_set import ModelSet
    from interictal.cli.batch import work_on
    from interictal.cli.destinations import make_folder
    from interictal.cli.parallel import in_processes
    from interictal_clinic.report.work import ReportingScorer
    from interictal_clinic.watch import view
    from interictal_clinic.watch.watcher import Watcher

    if not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    make_folder(out)
    options, scorer = read_options(sfreq, unit, channels), ReportingScorer(ModelSet([]))

    work = partial(work_on, scorer, options)

    def score(path: str, apart: bool = False) -> FileResults:
        try:
            if not apart:
                return work(path)
            with in_processes(work, scorer.refuse, [path], 1) as answers:
                return next(answers)
        except Exception as error:  # nobody is there to start it again
            return scorer.refuse(path, refusal_for(error))

    watcher = Watcher(folder, out, score, partial(score, apart=True), settle, options.channels)
    _stop_quietly_on_signals()
    with suppress(KeyboardInterrupt):
        complain(f"Watching {folder}. Reports go to {out}. To stop, press Ctrl-C.")
        while True:
            for notice in watcher.look():
                with despite_closed_pipe(carry_on=True):
                    view.report(notice.name, notice.results, notice.problem)
            if once and not watcher.waiting:
                raise typer.Exit(1 if watcher.has_problems else 0)
            time.sleep(_POLL_S)


def _stop_quietly_on_signals() -> None:
    """A closed terminal, or a service manager's stop, then ends the command as Ctrl-C does."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if ctrl_break := getattr(signal, "SIGBREAK", None):  # on Windows, also a window that is closed
        signal.signal(ctrl_break, signal.default_int_handler)
    hang_up = getattr(signal, "SIGHUP", None)
    if hang_up and signal.getsignal(hang_up) != signal.SIG_IGN:  # as under nohup
        signal.signal(hang_up, signal.default_int_handler)
