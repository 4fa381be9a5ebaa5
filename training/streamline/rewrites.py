"""The rewrites, in the order in which they build on each other. Tensors are (1, channels, time, pitch)."""

import numpy as np

from leadline.evidence.neural.runtime import FRAME_MULTIPLE
from training.streamline.graph import FRAME_COUNTS, Graph, attributes_of

_SWAP = [0, 1, 3, 2]
_FOLLOWERS = ("BatchNormalization", "Relu", "Add")
# Of the blocked layout, on any processor.
_CHANNEL_BLOCK = 16


def split_transposes(graph: Graph) -> None:
    """A transpose is quick if it moves just one axis, or leaves the last one last. Two such make any."""
    for node in graph.take_nodes():
        order = attributes_of(node).get("perm", [])
        if node.op_type == "Transpose" and len(order) == 5 and order[-1] != 4:
            # The new last axis moves there, unless moving the old one away leaves it there.
            first = [0, 4, 1, 2, 3] if order[-1] == 3 else [*sorted(order[:-1]), order[-1]]
            moved = graph.add("Transpose", node.input[0], perm=first)
            # ONNX Runtime would join two transposes that follow each other.
            apart = graph.add("Reshape", moved, [0] * 5)
            graph.add("Transpose", apart, output=node.output[0], perm=[first.index(axis) for axis in order])
        else:
            graph.nodes.append(node)


def keep_time_last(graph: Graph) -> None:
    """A stream with no pitch axis is turned for each convolution. It can stay so from one to the next."""
    turned: dict[str, str] = {}
    for node in graph.take_nodes():
        kind, name, attributes = node.op_type, node.output[0], attributes_of(node)
        is_stream = graph.shapes[name][3:] == (1,) and graph.time_axes[name] == [2]
        if kind == "Transpose" and attributes.get("perm") == _SWAP:
            if node.input[0] in turned:
                graph.add("Identity", turned[node.input[0]], output=name)
                continue
            if is_stream:
                turned[name] = node.input[0]
        elif is_stream and kind in _FOLLOWERS and node.input[0] in turned:
            inputs = [
                turned.get(item) or graph.add("Transpose", item, perm=_SWAP)
                if len(graph.shapes[item]) == 4
                else item
                for item in node.input
            ]
            turned[name] = graph.add(kind, *inputs, **attributes)
            graph.add("Transpose", turned[name], output=name, perm=_SWAP)
            continue
        graph.nodes.append(node)


def transpose_matrices(graph: Graph) -> None:
    """Time and channels change places ten times as fast without an axis of one between them."""
    makers = {node.output[0]: node for node in graph.nodes}
    for node in graph.take_nodes():
        source, order = node.input[0] if node.input else "", attributes_of(node).get("perm")
        while order and source in makers and makers[source].op_type == "Transpose":
            earlier = attributes_of(makers[source])["perm"]
            source, order = makers[source].input[0], [earlier[axis] for axis in order]
        if order == [0, 3, 2, 1] and graph.shapes[source][2] == 1:
            matrix = graph.add("Transpose", graph.add("Flatten", source, axis=2), perm=[1, 0])
            graph.add("Reshape", matrix, [1, graph.shapes[source][3], 1, -1], output=node.output[0])
        else:
            graph.nodes.append(node)


def normalise_before_offsets(graph: Graph) -> None:
    """A constant added between a convolution and its normalisation keeps the two from being folded."""
    makers = {node.output[0]: node for node in graph.nodes}
    for node in graph.take_nodes():
        maker = makers.get(node.input[0]) if node.op_type == "BatchNormalization" else None
        if not maker or maker.op_type != "Add" or graph.time_axes[maker.input[1]]:
            graph.nodes.append(node)
            continue
        (stream, offset), (scale, _, _, variance) = maker.input, node.input[1:]
        attributes, zeros = attributes_of(node), graph.add("Sub", scale, scale)
        normal = graph.add(node.op_type, stream, *node.input[1:], **attributes)
        scaled = graph.add(node.op_type, offset, scale, zeros, zeros, variance, **attributes)
        graph.add("Add", normal, scaled, output=node.output[0])


def spread_broadcasts(graph: Graph) -> None:
    """The blocked layout adds only equal shapes, but it can repeat values along an axis."""
    for node in graph.take_nodes():
        shape = graph.shapes[name := node.output[0]]
        if (
            node.op_type != "Add"
            or len(shape) != 4
            or graph.time_axes[name] != [2]
            or shape[1] % _CHANNEL_BLOCK
        ):
            graph.nodes.append(node)
            continue
        stream, other = node.input
        if graph.shapes[other] == (*shape[:3], 1) != shape:
            other = _repeated(graph, other, shape[1], pitches=shape[3])
        elif graph.shapes[other] == (*shape[:2], 1, shape[3]) and shape[2] == FRAME_COUNTS[0]:
            frames = graph.add("Div", graph.add("Shape", graph.input, start=1, end=2), [FRAME_MULTIPLE])
            at_a_low_rate = graph.add("Expand", other, graph.add("Concat", [1, 1], frames, [1], axis=0))
            other = _repeated(graph, at_a_low_rate, shape[1], frames=FRAME_MULTIPLE)
        graph.add("Add", stream, other, output=name)


def _repeated(graph: Graph, name: str, channels: int, *, frames: int = 1, pitches: int = 1) -> str:
    # Only a convolution brings a tensor into the blocked layout, so here is one that changes nothing.
    blocked = graph.add("Conv", name, np.ones((channels, 1, 1, 1), np.float32), group=channels)
    scales = np.array([1, 1, frames, pitches], np.float32)
    return graph.add(
        "Resize", blocked, "", scales, coordinate_transformation_mode="asymmetric", nearest_mode="floor"
    )
