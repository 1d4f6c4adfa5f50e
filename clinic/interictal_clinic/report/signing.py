"""Join our draft with what the reader wrote, and tell whether it is still what was signed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from interictal.errors import listed
from interictal.output.wording import NO_DIAGNOSIS
from interictal.recording.reader_report import ReaderReport

IMPRESSION = "Impression"
_NOT_WRITTEN = "(The reader has not written one.)"


@dataclass(frozen=True)
class Part:
    """`is_outdated` if our draft has changed since the reader edited it. `signed` is the text that
    was signed, if that differs.
    """

    heading: str
    text: str
    draft: str
    is_outdated: bool
    signed: str | None

    @property
    def shown(self) -> str:
        text = self.text or (_NOT_WRITTEN if self.heading == IMPRESSION else "")
        if self.is_outdated:
            text += f"\n[Since the reader wrote this, the draft has changed to: {self.draft}]"
        return text if self.signed is None else f"{text}\n[As signed: {self.signed}]"


@dataclass(frozen=True)
class WrittenReport:
    parts: tuple[Part, ...]
    state: Literal["draft", "signed", "changed"]
    status: str

    @property
    def texts(self) -> dict[str, str]:
        return {part.heading: part.text for part in self.parts}

    def as_text(self, title: str, origins: Iterable[str]) -> str:
        """For a hospital's own record."""
        parts = [f"{part.heading.upper()}\n{part.shown}" for part in self.parts]
        ending = "\n".join([*origins, f"Drafted by Interictal. {NO_DIAGNOSIS}"])
        return "\n\n".join([f"EEG report: {title}\n{self.status}", *parts, ending]) + "\n"


def written(drafts: Mapping[str, str], report: ReaderReport) -> WrittenReport:
    signature, parts, changed = report.signature, [], []
    for heading, draft in {**drafts, IMPRESSION: ""}.items():
        edit = report.edits.get(heading)
        text = report.impression if heading == IMPRESSION else edit.text if edit else draft
        is_outdated, signed = edit is not None and edit.replaced != draft, None
        if signature:
            # An edit that was signed stands, unless what lies behind it has changed since.
            is_new = signature.drafts.get(heading, "") != draft
            is_outdated &= is_new
            signed = signature.texts.get(heading, "")
            if is_new or signed != text:
                changed.append(heading.lower())
        parts.append(Part(heading, text, draft, is_outdated, None if signed == text else signed))
    if signature is None:
        return WrittenReport(tuple(parts), "draft", "Draft. No reader has signed it.")
    who = f"{signature.name} on {signature.date}"
    if changed:
        status = f"Draft again. Changed after it was signed by {who}: {listed(changed)}."
        return WrittenReport(tuple(parts), "changed", status)
    return WrittenReport(tuple(parts), "signed", f"Signed by {who}.")
