"""Fit Interictal's methods on a cohort, evaluate them, and export bundles.

Its interface is the ``train``, ``evaluate``, ``study`` and ``calibrate`` commands. The modules are
private.
"""

import os

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # spox may import onnxruntime before the runtime does
