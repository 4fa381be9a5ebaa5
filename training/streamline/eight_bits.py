"""Moves a pitch network's large stream, from its harmonic stacks to its heads, into eight-bit integers.

They have the channels last. The single-precision weights stay in the file, for training to carry on from.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from onnx import helper, numpy_helper

from leadline.music.units import Floats
from training.streamline.calibration import calibrate, rounded
from training.streamline.graph import Graph, Node, attributes_of

CONTRIB = "com.microsoft"
_CHANNELS_LAST, _CHANNELS_FIRST = [0, 2, 3, 1], [0, 3, 1, 2]
# Seven bits: without VNNI, the sum of two products with wider weights could overflow.
LARGEST_WEIGHT = 63


class _Bytes(NamedTuple):
    """A tensor whose values are `scale * (byte - zero)`."""

    name: str
    scale: np.float32
    zero: np.uint8


def quantise(graph: Graph, examples: Sequence[Floats]) -> None:
    """`examples` are features like those that the network will hear. They set each tensor's range."""
    graph.model.opset_import.append(helper.make_opsetid(CONTRIB, 1))
    _Quantiser(graph, examples).rewrite()


class _Quantiser:
    def __init__(self, graph: Graph, examples: Sequence[Floats]) -> None:
        self._graph = graph
        self._makers = {node.output[0]: node for node in graph.nodes}
        self._weights = {item.name: numpy_helper.to_array(item) for item in graph.model.graph.initializer}
        self._rectified = {node.input[0]: node.output[0] for node in graph.nodes if node.op_type == "Relu"}
        self._bytes: dict[str, _Bytes] = {}
        joins = [node for node in graph.nodes if node.op_type == "Concat"]
        self._pitches = graph.shapes[max(joins, key=lambda node: len(node.input)).output[0]][3]
        self._stacks = {node.output[0]: node for node in joins if self._is_stream(node.output[0])}
        stream = [
            n for n in graph.nodes if n.op_type in ("Conv", "Relu", "Add") and self._is_stream(n.output[0])
        ]
        tensors = {node.output[0] for node in stream}
        tensors |= {self._plane_of(name) for stack in self._stacks.values() for name in stack.input}
        tensors |= {name for node in stream if node.op_type == "Add" for name in node.input}
        layers = [node for node in stream if node.op_type == "Conv"]
        self._ranges, self._moments = calibrate(graph, examples, sorted(tensors), layers)

    def rewrite(self) -> None:
        graph, steps = self._graph, {"Conv": self._convolved, "Add": self._added, "Relu": self._as_it_is}
        steps |= {"AveragePool": self._averaged, "Resize": self._repeated, "MaxPool": self._highest}
        for node in graph.take_nodes():
            name = node.output[0]
            if node.op_type == "Conv" and node.input[0] in self._stacks:
                self._bytes[name] = self._first_layer(node, self._stacks[node.input[0]].input)
            elif node.op_type not in steps or node.input[0] not in self._bytes:
                graph.nodes.append(node)
            elif node.op_type == "AveragePool" and not self._is_stream(name):
                self._mean_over_pitch(node)
            elif node.op_type == "Conv" and graph.shapes[name][1] != graph.shapes[node.input[0]][1]:
                self._head(node)
            else:
                self._bytes[name] = steps[node.op_type](node)
            if name in self._bytes:
                # For whatever else reads it. The rest are dropped as unread.
                floats = graph.add("DequantizeLinear", *self._bytes[name])
                graph.add("Transpose", floats, output=name, perm=_CHANNELS_FIRST)

    def _is_stream(self, name: str) -> bool:
        return self._graph.shapes[name][3:] == (self._pitches,)

    def _plane_of(self, channel: str) -> str:
        maker = self._makers[channel]
        return str(maker.input[0]) if maker.op_type == "Slice" else channel

    def _coding(self, name: str) -> tuple[np.float32, np.uint8]:
        """A range that starts at zero does the work of the rectifier that follows."""
        low, high = self._ranges[self._rectified.get(name, name)]
        scale = (max(high, 1e-3) - min(low, 0)) / 255
        return np.float32(scale), np.uint8(round(-min(low, 0) / scale))

    def _first_layer(self, node: Node, stacked: Sequence[str]) -> _Bytes:
        """The planes are coded before they are sliced, each in its own range. The weights allow for that."""
        graph, channels, codings = self._graph, [], []
        planes = {
            plane: graph.add("QuantizeLinear", plane, *self._coding(plane))
            for plane in dict.fromkeys(map(self._plane_of, stacked))
        }
        for name in stacked:
            plane, bounds = self._plane_of(name), self._makers[name].input[1:]
            channels.append(planes[name] if plane == name else graph.add("Slice", planes[plane], *bounds))
            codings += [self._coding(plane)] * graph.shapes[name][1]
        stack = graph.add("Transpose", graph.add("Concat", *channels, axis=1), perm=_CHANNELS_LAST)
        scales, zeros = np.array(codings, np.float32).T
        return self._convolution(node, _Bytes(stack, np.float32(1), np.uint8(0)), scales, zeros)

    def _convolved(self, node: Node) -> _Bytes:
        return self._convolution(node, self._bytes[node.input[0]], np.ones(1), np.zeros(1))

    def _convolution(self, node: Node, source: _Bytes, gains: Floats, offsets: Floats) -> _Bytes:
        """Each channel's values are `gains * (source - offsets)`."""
        kernel, bias = (self._weights[name] for name in node.input[1:])
        matrix = kernel.reshape(len(kernel), -1)
        scales = (np.abs(matrix * gains).max(axis=1) / LARGEST_WEIGHT + 1e-12).astype(np.float32)
        steps = scales[:, None] / gains + np.zeros(matrix.shape)
        whole, bias = rounded(
            np.column_stack([matrix, bias]), steps, LARGEST_WEIGHT, self._moments[node.output[0]]
        )
        bias = bias / (scales * source.scale) - (whole * offsets).sum(axis=1)
        weights = whole.reshape(kernel.shape).astype(np.int8), scales, np.zeros(len(scales), np.int8)
        coding, attributes = self._coding(node.output[0]), attributes_of(node) | {"channels_last": 1}
        inputs = *source, *weights, *coding, bias.round().astype(np.int32)
        return _Bytes(self._graph.add("QLinearConv", *inputs, domain=CONTRIB, **attributes), *coding)

    def _head(self, node: Node) -> None:
        """Logits need finer steps than a byte's."""
        graph = self._graph
        floats = graph.add("DequantizeLinear", *self._bytes[node.input[0]])
        products = graph.add("MatMul", floats, self._weights[node.input[1]][..., 0, 0].T)
        logits = graph.add("Transpose", products, perm=_CHANNELS_FIRST)
        graph.add("Add", logits, self._weights[node.input[2]][:, None, None], output=node.output[0])

    def _as_it_is(self, node: Node) -> _Bytes:
        return self._bytes[node.input[0]]

    def _added(self, node: Node) -> _Bytes:
        graph, (stream, other) = self._graph, node.input
        if other not in self._bytes:
            row = graph.add("Transpose", other, perm=_CHANNELS_LAST)
            row = graph.add("QuantizeLinear", row, *self._coding(other))
            self._bytes[other] = _Bytes(
                graph.add("Tile", row, [1, 1, self._pitches, 1]), *self._coding(other)
            )
        return self._sum(self._bytes[stream], self._bytes[other], *self._coding(node.output[0]))

    def _sum(self, first: _Bytes, second: _Bytes, *coding: Any) -> _Bytes:
        return _Bytes(self._graph.add("QLinearAdd", *first, *second, *coding, domain=CONTRIB), *coding)

    def _averaged(self, node: Node) -> _Bytes:
        """Row to row, which is ten times as fast as ONNX Runtime's pooling of bytes."""
        rows = self._bytes[node.input[0]]
        for _ in range(attributes_of(node)["kernel_shape"][0].bit_length() - 1):
            halves = (self._graph.add("Slice", rows.name, [first], [2**31], [1], [2]) for first in (0, 1))
            even, odd = (rows._replace(name=half) for half in halves)
            rows = rows._replace(name=self._sum(even, odd, 2 * rows.scale, rows.zero).name)
        return rows

    def _mean_over_pitch(self, node: Node) -> None:
        graph = self._graph
        floats = graph.add("DequantizeLinear", *self._bytes[node.input[0]])
        means = graph.add("MatMul", np.full((1, self._pitches), 1 / self._pitches, np.float32), floats)
        graph.add("Transpose", means, output=node.output[0], perm=_CHANNELS_FIRST)

    def _repeated(self, node: Node) -> _Bytes:
        graph, rows = self._graph, self._bytes[node.input[0]]
        before, after = graph.shapes[node.input[0]], graph.shapes[node.output[0]]
        repeated = graph.add("Concat", *[rows.name] * (after[2] // before[2]), axis=2)
        return rows._replace(name=graph.add("Reshape", repeated, [1, -1, after[3], after[1]]))

    def _highest(self, node: Node) -> _Bytes:
        rows, window = self._bytes[node.input[0]], attributes_of(node)["kernel_shape"]
        return rows._replace(
            name=self._graph.add("NhwcMaxPool", rows.name, domain=CONTRIB, kernel_shape=window)
        )
