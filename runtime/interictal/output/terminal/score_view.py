"""What ``score`` prints: one screen for a file, a few lines each for many, or everything."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from interictal.assessment.assess import NOT_SCREENED
from interictal.assessment.file_results import FileResults
from interictal.background.result import Result
from interictal.errors import listed
from interictal.output import wording
from interictal.output.terminal import result_view, screen_view
from interictal.output.terminal.console import columns, complain, paragraphs, show, show_json
from interictal.output.wording import number

Form = Literal["json", "brief", "summary", "verbose"]


def choose_form(as_json: bool, verbose: bool, brief: bool) -> Form:
    if as_json:
        return "json"
    if verbose:
        return "verbose"
    return "brief" if brief else "summary"


def report(file: FileResults, form: Form) -> None:
    """Print one file's results, and then its refusals and warnings."""
    is_screened = file.screen is not None and file.screen.status != "not judged"
    if form == "json":
        show_json(file.to_dict())
    elif form == "brief" and (lines := _brief_lines(file)):
        show(lines)
    elif form != "brief" and (file.scored or is_screened):
        show(_full_lines(file, everything=form == "verbose" or file.screen is None))
    if not file.scored:
        complain(f"{file.recording}: {_refusal(file)}")
        return
    if form in ("summary", "brief") and file.screen is not None:
        file = replace(file, results=tuple(r for r in file.results if "untested" not in r.details))
        reasons = _in_short(file)
    else:
        reasons = [result.reason for result in file.results if result.reason]
    for reason in reasons:
        complain(f"{file.recording}: {reason}")
    for warning in [] if form == "json" else file.warnings:
        if warning != NOT_SCREENED:  # `close` says that once
            complain(f"{file.recording}: warning: {warning}")


def close(files: Sequence[FileResults], form: Form) -> None:
    """What a reader must know about the lines above."""
    latest = {r.model: r for file in files for r in file.results if r.status == "ok"}
    screens = [file.screen for file in files if file.screen and file.screen.seconds_judged]
    if form == "json" or not (latest or screens):
        return
    lines = []
    for name, result in latest.items() if form in ("brief", "verbose") else ():
        trend = _trend(str(name), files)
        if trend or (form == "brief" and not screens):
            lines += ["", str(name), *trend, *paragraphs(result_view.about(result))]
    if screens:
        cohorts = wording.cohorts(
            [] if form == "verbose" else wording.for_a_clinician(latest.values())
        )
        cohorts.setdefault(str(screens[0].trained_on), []).append("the screen")
        lines += ["", *paragraphs(_trained_on(cohorts))]
    elif not any(file.screen for file in files):
        lines += ["", *paragraphs([("Note", NOT_SCREENED)], indent="")]
    has_findings = any(screening.findings for screening in screens)
    last = f"{wording.CANDIDATES} {wording.NO_DIAGNOSIS}" if has_findings else wording.NO_DIAGNOSIS
    show([*lines, "", last])


def _trained_on(cohorts: dict[str, list[str]]) -> list[tuple[str, str]]:
    """The commonest cohort stands for all models that are not named."""
    commonest, *others = sorted(cohorts, key=lambda text: -len(cohorts[text]))
    return [
        ("Trained on", commonest),
        *(("", f"{listed(cohorts[text])}: {text}") for text in others),
    ]


def _in_short(file: FileResults) -> list[str]:
    """A withheld number shows in the table, and a bundle that another stands in for is no news."""
    answered = {result.method for result in file.results if result.status == "ok"}
    methods: dict[str, list[str]] = {}
    for result in file.results:
        if result.reason and result.method not in answered:
            name = str(result.method).replace("-", " ")
            methods.setdefault(wording.not_measured(result.reason), []).append(name)
    return [
        f"{listed(dict.fromkeys(names))}: {why} (--verbose gives the cause)"
        for why, names in methods.items()
    ]


def _shown(file: FileResults) -> list[Result]:
    """A model that was asked for by name is always shown."""
    return (wording.for_a_clinician if file.screen else wording.overall_first)(file.results)


def _brief_lines(file: FileResults) -> list[str]:
    lines = []
    if (screening := file.screen) and screening.status != "not judged":
        found = wording.kinds_found(screening) or "no finding"
        lines.append(f"{'screen':23} {found:52}  {file.recording}")
    if overall := file.overall:
        standing = (
            f"{'unusual' if overall.unusual else 'usual':12}  percentile {overall.percentile:3.0f}"
        )
        lines.append(f"{'overall':23} {standing:52}  {file.recording}")
    elif file.not_ranked:
        lines.append(f"{'overall':23} {f'not ranked: {file.not_ranked}':52}  {file.recording}")
    if not file.visit:  # `close` prints the visits together
        lines += [_line(file.recording, result) for result in _shown(file)]
    return lines


def _line(recording: str, result: Result) -> str:
    score = (
        f"score {number(result.score, '6.3f'):>6}  percentile {number(result.percentile, '3.0f')}"
    )
    category_and_time = f"{result.category or '':13} {result.seconds_used:5.0f} s  {recording}"
    return f"{result.model:23} {score}  {category_and_time}"


def _full_lines(file: FileResults, everything: bool) -> list[str]:
    results, items = wording.overall_first(file.results) if everything else _shown(file), []
    if file.screen:
        items += screen_view.items(file.screen, everything)
        items += [("Note", note) for note in wording.screen_notes(file.screen)]
    if overall := wording.overall_line(file):
        items.append(("Overall", overall))
    if results and not everything:
        items.append(("EEG used", _time_used(file, results)))
    if results and (by_marks := wording.time_taken_by_marks(results[0])):
        items.append(("Left out", by_marks))
    lines = [file.recording, *(paragraphs(items) if items else [])]
    if everything:
        return lines + [line for result in results for line in result_view.block(result)]
    return [*lines, "", *_table(results)] if results else lines


def _time_used(file: FileResults, results: Sequence[Result]) -> str:
    screened = f"{file.screen.seconds_judged:g} s screened; " if file.screen else ""
    longest = max(results, key=lambda result: result.seconds_used)
    return f"{screened}scored up to {wording.eeg_used(longest).partition('; filtered')[0]}"


def _table(results: Sequence[Result]) -> list[str]:
    rows = [["Measure", "Healthy people", "Score", "95% interval", "Model"]]
    for result in results:
        score = "withheld" if result.score is None else number(result.score)
        measure = str(result.score_name) + (f": {result.category}" if result.category else "")
        rows.append(
            [measure, wording.rank(result), score, wording.interval(result), str(result.model)]
        )
    return columns(rows, "  ")


def _refusal(file: FileResults) -> str:
    """A refused file gets one line. A reader's warning is often the cause, so it is added."""
    first_reason, *other_reasons = file.reasons
    line = first_reason.rstrip(".") + "."
    if other_reasons:
        line += " The other models refuse it too."
    if file.warnings:
        line += f" [{'; '.join(file.warnings)}]"
    return line


def _trend(model: str, files: Sequence[FileResults]) -> list[str]:
    beyond = {True: "yes", False: "no", None: "n/a"}
    rows = [
        [
            str(visit.number),
            "unknown" if visit.day is None else f"{visit.day:g}",
            number(result.score, ".3f"),
            number(visit.change.get(model), "+.3f"),
            beyond[visit.exceeds_noise.get(model)],
            number(result.percentile, ".0f"),
            file.recording,
        ]
        for file in files
        for result in file.results
        if (visit := file.visit) and result.model == model and result.status == "ok"
    ]
    headings = ["Visit", "Day", "Score", "Change", "Beyond noise", "Percentile", "Recording"]
    return [*columns([headings, *rows], "  "), ""] if rows else []
