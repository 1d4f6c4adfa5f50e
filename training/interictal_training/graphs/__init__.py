"""Building blocks of the ONNX graphs, written with spox."""
