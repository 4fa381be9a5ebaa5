"""Writes a trained network as ONNX, and reads one back."""

import warnings
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from training.workspace import whole_file


def export_onnx(network: nn.Module, example: Tensor, path: Path) -> None:
    """The file takes `features` of any number of frames, in a batch of one, and returns named logits."""
    network.eval()
    names = list(network(example))
    with whole_file(path) as scratch, warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            network,
            (example,),
            scratch,
            input_names=["features"],
            output_names=names,
            dynamic_axes={name: {1: f"{name}_frames"} for name in ["features", *names]},
            opset_version=17,
            dynamo=False,
        )


@torch.no_grad()
def load_onnx(network: nn.Module, path: Path) -> None:
    """For a network that is all convolutions with biases: the export keeps the name of each bias."""
    graph = onnx.load(path).graph
    arrays = {item.name: torch.tensor(onnx.numpy_helper.to_array(item)) for item in graph.initializer}
    kernels = {
        node.input[2]: node.input[1] for node in graph.node if node.op_type == "Conv" and node.input[2:]
    }
    for name, layer in network.named_modules():
        if isinstance(layer, nn.Conv2d) and layer.bias is not None:
            # A stream with no pitch axis is exported with time last.
            layer.weight.copy_(
                arrays[kernels.get(f"{name}.bias", f"{name}.weight")].reshape(layer.weight.shape)
            )
            layer.bias.copy_(arrays[f"{name}.bias"])
