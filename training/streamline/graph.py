"""An ONNX graph to edit, whose shapes are learnt by running it."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from leadline.music.units import Floats
from training.workspace import whole_file

# Two lengths that every network takes. An axis that differs between them is time.
FRAME_COUNTS = (160, 320)

Node = Any


class Graph:
    def __init__(self, path: Path) -> None:
        self.model = onnx.load(path)
        self.nodes: list[Node] = list(self.model.graph.node)
        self.input = self.model.graph.input[0].name
        self.outputs = [output.name for output in self.model.graph.output]
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.time_axes: dict[str, list[int]] = {}
        self._count = 0

    def example(self, frame_count: int) -> Floats:
        later = [size.dim_value for size in self.model.graph.input[0].type.tensor_type.shape.dim[2:]]
        return np.random.default_rng(0).random((1, frame_count, *later), np.float32)

    def run(self, features: Floats, names: Sequence[str] = ()) -> list[Floats]:
        """Those tensors as the graph states them; by default its outputs, as a user's run gives them."""
        return next(self.run_each([features], names))

    def run_each(self, examples: Iterable[Floats], names: Sequence[str] = ()) -> Iterator[list[Floats]]:
        import onnxruntime

        model, options = copy.deepcopy(self._written()), onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        if names:
            options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
            model.graph.output.extend(onnx.ValueInfoProto(name=name) for name in set(names) - {*self.outputs})
        session = onnxruntime.InferenceSession(model.SerializeToString(), options)
        return (list(session.run(list(names) or None, {self.input: features})) for features in examples)

    def measure(self) -> None:
        """Drop what nothing reads, and learn the shapes of the rest."""
        needed, kept = set(self.outputs), []
        for node in reversed(self.nodes):
            if needed.intersection(node.output):
                needed.update(node.input)
                kept.append(node)
        self.nodes = kept[::-1]
        names = [name for node in self.nodes for name in node.output]
        short, long = ([one.shape for one in self.run(self.example(count), names)] for count in FRAME_COUNTS)
        self.shapes = {item.name: tuple(item.dims) for item in self.model.graph.initializer}
        self.time_axes = {name: [] for name in self.shapes}
        for name, before, after in zip(names, short, long, strict=True):
            self.shapes[name] = before
            self.time_axes[name] = np.flatnonzero(np.not_equal(before, after)).tolist()

    def name_dimensions(self) -> None:
        """ONNX Runtime fuses a sum into a convolution only where it can see that the shapes agree."""
        del self.model.graph.value_info[:]
        for name, shape in self.shapes.items():
            if len(shape) == 4 and name not in self.outputs and self.time_axes[name]:
                sizes = [
                    f"frames_x{size / FRAME_COUNTS[0]:g}" if axis in self.time_axes[name] else size
                    for axis, size in enumerate(shape)
                ]
                self.model.graph.value_info.append(
                    helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, sizes)
                )

    def add(self, kind: str, *inputs: Any, output: str = "", **attributes: Any) -> str:
        """Append a node, and give its output's name. An input that is no name becomes a constant."""
        names = [
            item
            if isinstance(item, str)
            else self.add("Constant", value=numpy_helper.from_array(np.asarray(item)))
            for item in inputs
        ]
        self._count += 1
        output = output or f"streamlined{self._count}"
        self.nodes.append(helper.make_node(kind, names, [output], **attributes))
        return output

    def take_nodes(self) -> list[Node]:
        """Empty the graph, for a rewrite to fill again."""
        nodes, self.nodes = self.nodes, []
        return nodes

    def save(self, path: Path) -> None:
        with whole_file(path) as scratch:
            onnx.save(self._written(), scratch)

    def _written(self) -> Any:
        self.nodes = [copy.deepcopy(node) for node in self.nodes]
        del self.model.graph.node[:]
        self.model.graph.node.extend(self.nodes)
        return self.model


def attributes_of(node: Node) -> dict[str, Any]:
    return {item.name: helper.get_attribute_value(item) for item in node.attribute}
