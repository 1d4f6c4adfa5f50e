"""``export-onnx``: one graph from raw microvolts to the answer.

Each module restates one of the runtime's stages, and takes its thresholds from there.
"""
