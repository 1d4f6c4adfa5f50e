"""Look inside an ONNX file with the base install, which has no ``onnx`` package.

The file is a protocol buffer: a list of numbered fields, some of which are such lists again. Only
its nodes are read here. Every value is left to onnxruntime to compute.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from interictal.bundle.graphs import Arrays, Graph

# The numbers of fields, from ONNX's specification.
_GRAPH_OF_MODEL = 7
_NODE_OF_GRAPH, _OUTPUT_OF_GRAPH = 1, 12
_INPUT, _OUTPUT, _OPERATOR, _ATTRIBUTE = 1, 2, 4, 5
_NAME, _INTEGERS = 1, 8
_WHOLE_NUMBER, _WITH_A_LENGTH, _FIXED_BYTES = 0, 2, {1: 8, 5: 4}


@dataclass(frozen=True)
class Node:
    operator: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    integers: dict[str, list[int]]  # its attributes that are lists of these


class GraphFile:
    """`content` is a graph that onnxruntime has already loaded, so it is well formed."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        (graph,) = _values(content, _GRAPH_OF_MODEL)
        self.nodes = [_node(node) for node in _values(graph, _NODE_OF_GRAPH)]
        self._makers = {name: node for node in self.nodes for name in node.outputs}

    def source(self, node: Node, *operators: str) -> Node:
        """Follow first inputs back through these operators. A LookupError if they differ."""
        for operator in operators:
            node = self.maker(node.inputs[0], operator)
        return node

    def maker(self, name: str, operator: str) -> Node:
        node = self._makers[name]
        if node.operator != operator:
            raise LookupError(f"it has {node.operator} in place of {operator}")
        return node

    def user(self, node: Node) -> Node:
        """The first node that takes this one's result."""
        return next(other for other in self.nodes if node.outputs[0] in other.inputs)

    def compute(self, names: Iterable[str], inputs: Arrays) -> Arrays:
        """Any of its inner values. A field that is repeated at the end adds to the first."""
        outputs = [_field(_OUTPUT_OF_GRAPH, _field(_NAME, name.encode())) for name in set(names)]
        content = self._content + _field(_GRAPH_OF_MODEL, b"".join(outputs))
        return Graph(content, "its feature graph").run(inputs)


def _node(content: bytes) -> Node:
    integers = {
        _values(attribute, _NAME)[0].decode(): _values(attribute, _INTEGERS)
        for attribute in _values(content, _ATTRIBUTE)
    }
    return Node(
        operator=_values(content, _OPERATOR)[0].decode(),
        inputs=tuple(name.decode() for name in _values(content, _INPUT)),
        outputs=tuple(name.decode() for name in _values(content, _OUTPUT)),
        integers=integers,
    )


def _values(content: bytes, wanted: int) -> list[Any]:
    return [value for number, value in _fields(content) if number == wanted]


def _fields(content: bytes) -> Iterator[tuple[int, int | bytes]]:
    at = 0
    while at < len(content):
        key, at = _whole_number(content, at)
        number, form = divmod(key, 8)
        if form in _FIXED_BYTES:
            at += _FIXED_BYTES[form]
            continue
        value, at = _whole_number(content, at)
        if form == _WHOLE_NUMBER:
            yield number, value
        else:
            yield number, content[at : at + value]
            at += value


def _whole_number(content: bytes, at: int) -> tuple[int, int]:
    """And where it ends. Each byte has seven of its bits, and one that says whether more follow."""
    value = shift = 0
    while content[at] >= 128:
        value, shift, at = value + (content[at] - 128 << shift), shift + 7, at + 1
    return value + (content[at] << shift), at + 1


def _field(number: int, content: bytes) -> bytes:
    length, written = len(content), bytearray([8 * number + _WITH_A_LENGTH])
    while length >= 128:
        written.append(128 + length % 128)
        length //= 128
    return bytes([*written, length]) + content
