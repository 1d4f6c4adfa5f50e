"""Run an exported graph on its vectors, with onnxruntime alone: python check.py model.onnx"""

import base64
import json
import os
import sys
from pathlib import Path

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # before onnxruntime is first imported

import numpy as np
import onnxruntime

onnxruntime.disable_telemetry_events()
onnxruntime.set_default_logger_severity(3)

path = Path(sys.argv[1])
session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
vectors = json.loads(path.with_suffix(".vectors.json").read_text())
required = {node.name for node in session.get_inputs()}  # with --all-inputs, the optional ones too
defaults = {
    name: np.array(given["values"], float).astype(given["type"]).reshape(given["shape"])
    for name, given in vectors.get("defaults", {}).items()
    if name in required
}
for case in vectors["cases"]:
    eeg_uv = np.frombuffer(base64.b64decode(case["eeg_uv"]), "<f4").reshape(case["shape"])
    outputs = session.run(list(case["expected"]), {"eeg_uv": eeg_uv, **defaults})
    for (name, expected), output in zip(case["expected"].items(), outputs, strict=True):
        print(f"simulated, {case['name']}: {name}", output.tolist())
        found, wanted = output.ravel(), np.array(expected, float).ravel()  # null becomes NaN
        agrees = len(found) == len(wanted) and np.allclose(
            found, wanted, rtol=0, atol=vectors["tolerance"], equal_nan=True
        )
        if not agrees:
            sys.exit(f"{name} should be {expected}")
print("Trained on", session.get_modelmeta().custom_metadata_map["trained_on"])
