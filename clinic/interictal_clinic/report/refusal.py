"""What a report shows of a recording that got no result: why, and what the signal looks like."""

from collections.abc import Sequence

from interictal.recording import Recording
from interictal.recording.spans import covered
from interictal.usable.inspection import inspect
from interictal_clinic.report import traces
from interictal_clinic.report.draft import sentence, without_options
from interictal_clinic.report.page import Chapter, Section, annotations, cautions_section, title
from interictal_clinic.report.timeline import Row, timeline

_MOST_CHANNELS = 32


def refusal_chapter(path: str, recording: Recording | None, reasons: Sequence[str]) -> Chapter:
    finding = "No result: this recording could not be judged. That says nothing about the person."
    facts = [("Why", "\n".join(sentence(without_options(text)) for text in reasons))]
    cautions = cautions_section(text for text in reasons if "--" in text)
    if recording is None:
        # Nobody could read the patient's name, so nobody can tell whether the file's name has it.
        return Chapter("A file that could not be read", finding, facts, sections=[cautions])
    marks = Section("Appendix: marks", annotations(recording))
    sections = [*signal_sections(path, recording), marks, cautions]
    return Chapter(title(path, recording), finding, facts, sections=sections)


def signal_sections(path: str, recording: Recording) -> list[Section]:
    inspection = inspect(recording, path)
    rows: dict[str, Row] = {}
    for channel in list(inspection.faults)[:_MOST_CHANNELS]:
        usable = inspection.usable(channel)
        good, bad = (
            covered(inspection.onsets_s[x], inspection.window_s) for x in (usable, ~usable)
        )
        rows[recording.channels[channel].label] = good, bad
    caption = "Each channel as it was recorded. The command “interictal inspect” names the faults."
    middle = recording.runs[len(recording.runs) // 2]
    quality = timeline(recording, rows, caption, ("usable", "faulty")) if rows else None
    sample = traces.page(recording, middle.onset_s + middle.duration_s // 2, "The middle")
    return [Section("Signal quality", [quality]), Section("Sample traces", [sample])]
