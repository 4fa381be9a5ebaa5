"""Writes a trained network as ONNX."""

import warnings
from pathlib import Path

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
