"""Run an exported graph on its vectors, with onnxruntime alone: python check.py model.onnx"""

import base64
import json
import math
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
for case in vectors["cases"]:
    eeg_uv = np.frombuffer(base64.b64decode(case["eeg_uv"]), "<f4").reshape(case["shape"])
    names = list(case["expected"])
    outputs = dict(zip(names, map(float, session.run(names, {"eeg_uv": eeg_uv})), strict=True))
    print("simulated,", case["name"], outputs)
    for name, expected in case["expected"].items():
        if expected is None:
            agrees = math.isnan(outputs[name])
        else:
            agrees = abs(outputs[name] - expected) <= vectors["tolerance"]
        if not agrees:
            sys.exit(f"{name} should be {expected}")
print("Trained on", session.get_modelmeta().custom_metadata_map["trained_on"])
