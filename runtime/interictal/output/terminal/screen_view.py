"""The screen's findings, for people."""

from collections.abc import Sequence

from interictal.assessment.file_results import FileResults
from interictal.output import wording
from interictal.output.terminal.console import complain, paragraphs, show, show_json
from interictal.screen.findings import Screening

_MOST_FINDINGS = 8


def items(screening: Screening, everything: bool) -> list[tuple[str, str]]:
    """Headings and texts, for `paragraphs`."""
    findings = screening.findings if everything else screening.findings[:_MOST_FINDINGS]
    lines = [("Screen", wording.screen_headline(screening))]
    lines += [("", f"- {wording.finding_line(finding)}") for finding in findings]
    if not_shown := len(screening.findings) - len(findings):
        lines.append(("", f"- and {not_shown} more; see --verbose"))
    lines += [("", f"- {wording.finding_line(finding)}") for finding in screening.dismissed]
    if screening.seconds_judged:
        lines.append(("Background", wording.background(screening)))
    return lines


def report(file: FileResults, as_json: bool) -> None:
    screening = file.screen
    if as_json:
        show_json(file.to_dict())
    elif screening and screening.status != "not judged":
        lines = [*items(screening, everything=True), ("Judged", f"{screening.seconds_judged:g} s")]
        lines += [("Note", note) for note in wording.screen_notes(screening)]
        show([file.recording, *paragraphs(lines), ""])
    if screening and screening.status == "not judged":
        complain(f"{file.recording}: not judged: {screening.reason}")
    for warning in [] if as_json else file.warnings:
        complain(f"{file.recording}: warning: {warning}")


def close(files: Sequence[FileResults]) -> None:
    judged = [file.screen for file in files if file.screen and file.screen.status != "not judged"]
    if judged:
        trained_on = paragraphs([("Trained on", str(judged[0].trained_on))], indent="")
        show([*trained_on, f"{wording.CANDIDATES} {wording.NO_DIAGNOSIS}"])
