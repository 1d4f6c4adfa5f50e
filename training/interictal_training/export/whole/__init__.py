"""``export-onnx``: one graph from raw microvolts to the answer.

The modules here restate the runtime's front end and quality tests, with its thresholds. A method's
own arithmetic and decisions are the bundle's graphs, inlined.
"""
