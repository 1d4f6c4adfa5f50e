"""Take from a result whatever was not tested on recordings like this one."""

from dataclasses import replace
from typing import Any

from interictal.background.result import Result
from interictal.bundle.manifest import Provenance
from interictal.errors import listed

# The key of a result's details that says why its person, or its time, is unlike the reference's.
NOT_COMPARABLE = "not_comparable"


def for_kind(result: Result, provenance: Provenance, kind: str) -> Result:
    """The numbers stay. A category, a percentile or a map that does not apply goes."""
    if provenance.classes and not provenance.classifies(kind):
        tested_with = listed(provenance.validated_kinds, last="or")
        why = (
            f"the classifier was tested only with {tested_with}, and this was recorded with {kind}"
        )
        result = replace(
            result,
            category=None,
            score_name=f"classifier's output, untested with {kind}",
            details=result.details | {"untested": why},
        )
    if provenance.ranks(kind):
        return result
    ranked_with = listed(provenance.reference_kinds, last="or")
    why = f"its healthy people were recorded with {ranked_with}, and this person with {kind}"
    return unranked(result, why)


def unranked(result: Result, why: str) -> Result:
    details: dict[str, Any] = result.details | {"not_ranked": why}
    details["variants"] = {
        name: variant | {"percentile": None} for name, variant in details["variants"].items()
    }
    if "maps" in details:
        details["maps"] = {}
    return replace(result, percentile=None, details=details)


def without_category(result: Result, why: str) -> Result:
    if result.status != "ok" or "classes" not in result.details:
        return result
    warning = f"no category is given, since {why}"
    details = result.details | {"no_category": warning}
    return replace(result, category=None, details=details, warnings=(*result.warnings, warning))
