"""Seizure detection: change from a baseline, then alarms. Files and streams share it."""

from interictal.bundle.method import Method, MethodRegistry

DETECTORS = MethodRegistry[Method](
    {"coherence-seizure": f"{__name__}.coherence_seizure.CoherenceSeizure"}
)
