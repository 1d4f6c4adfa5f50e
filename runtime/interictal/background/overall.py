"""One standing over all methods: how unusual a recording is among healthy people."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from interictal.background.kinds import NOT_COMPARABLE
from interictal.background.result import Result

UNUSUALNESS = "unusualness"  # the variant that `combined` gives when fitted on healthy people alone
UNUSUAL_FROM = 95.0
UNUSUALNESS_MEANING = (
    "How far all the methods' measures together lie from those of healthy people. It says that a "
    "recording is unusual, and never why: age, drowsiness, drugs and the amplifier all count."
)
_NAMED = 3


@dataclass(frozen=True)
class Overall:
    """`driven_by` names the measures that lie farthest out. They are not causes."""

    percentile: float
    unusual: bool
    driven_by: tuple[str, ...]
    model: str
    reference_people: int
    trained_on: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"driven_by": list(self.driven_by)}


def overall_of(results: Iterable[Result]) -> Overall | None:
    """From the first result that ranks its unusualness among people of the recording's kind."""
    for result in results:
        if result.details.get("variant") == UNUSUALNESS and result.percentile is not None:
            deviations = list(result.details["deviations"].items())[:_NAMED]
            return Overall(
                percentile=result.percentile,
                unusual=result.percentile > UNUSUAL_FROM,
                driven_by=tuple(f"{name} ({'high' if z > 0 else 'low'})" for name, z in deviations),
                model=str(result.model),
                reference_people=result.details["reference_people"],
                trained_on=result.details["trained_on"],
            )
    return None


def why_not_ranked(results: Sequence[Result]) -> str | None:
    """Why there is no overall standing, if the person or the time is unlike the reference's."""
    if overall_of(results):
        return None
    return next((r.details[NOT_COMPARABLE] for r in results if NOT_COMPARABLE in r.details), None)
