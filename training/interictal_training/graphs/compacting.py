"""Make a graph quicker to load, without changing what it computes."""

from collections.abc import Iterator

import onnx


def compact(graph: onnx.GraphProto) -> None:
    """Drop each node that repeats an earlier one, and give the values within short names."""
    outputs = {output.name for output in graph.output}
    names: dict[str, str] = {}
    seen: dict[bytes, onnx.NodeProto] = {}
    kept = []
    for number, node in enumerate(graph.node):
        for user in _with_inner_nodes(node):
            user.input[:] = [names.get(name, name) for name in user.input]
        node.ClearField("name")
        given = list(node.output)
        node.output[:] = ["x" if name else "" for name in given]
        work = node.SerializeToString(deterministic=True)
        if work in seen and outputs.isdisjoint(given):
            names.update(zip(given, seen[work].output, strict=True))
            continue
        node.output[:] = [
            name if name in outputs or not name else f"v{number}_{place}"
            for place, name in enumerate(given)
        ]
        names.update(zip(given, node.output, strict=True))
        seen[work] = node
        kept.append(node)
    del graph.node[:]
    graph.node.extend(kept)
    del graph.value_info[:]


def _with_inner_nodes(node: onnx.NodeProto) -> Iterator[onnx.NodeProto]:
    """The branches of an ``If`` and the body of a ``Loop`` may use values from outside."""
    yield node
    for attribute in node.attribute:
        for inner in attribute.g.node:
            yield from _with_inner_nodes(inner)
