"""What ``watch`` prints: a line for each recording. The figures are in its report."""

from interictal.assessment.file_results import FileResults
from interictal.output import wording
from interictal.output.terminal.console import complain, show


def report(name: str, results: FileResults | None, problem: str | None) -> None:
    if problem:
        complain(f"{name}: {problem}. It will be tried again")
    elif results and results.screen:
        show([f"{name}: {wording.screen_headline(results.screen)}"])
