"""Reads an exported beat model back into a network that can be trained on."""

from pathlib import Path

import numpy as np
import onnx
import torch
from onnx.numpy_helper import to_array
from torch import Tensor, nn
from torch.nn.utils import parametrize

from leadline.evidence.spectra import MEL_COUNT
from leadline.music.units import Floats
from training.networks.beats import BeatNetwork

# About what the first stage's kernels settle at, so that its optimiser and rates suit these.
KERNEL_RMS = 0.1
NORMALISATION_EPSILON = 1e-5


class _Scaled(nn.Module):
    """Folding the normalisation in leaves each channel with its own scale. This holds it fixed."""

    scale: Tensor

    def __init__(self, kernel: Tensor) -> None:
        super().__init__()
        rms = kernel.detach().square().mean((1, 2, 3), keepdim=True).sqrt()
        self.register_buffer("scale", torch.where(rms > 1e-4, rms, rms.median()) / KERNEL_RMS)

    def forward(self, kernel: Tensor) -> Tensor:
        return kernel * self.scale

    def right_inverse(self, kernel: Tensor) -> Tensor:
        return kernel / self.scale


def network_from(path: Path) -> BeatNetwork:
    """With no normalisation layers. Outputs that the file lacks start at 0."""
    network, convolutions = BeatNetwork(), []
    for module in list(network.modules()):
        if isinstance(module, nn.Sequential) and len(module) > 1 and isinstance(module[1], nn.BatchNorm2d):
            module[1] = nn.Identity()
    hooks = [
        module.register_forward_hook(lambda called, *_: convolutions.append(called))
        for module in network.modules()
        if isinstance(module, nn.Conv2d)
    ]
    network.eval()(torch.zeros(1, 8, MEL_COUNT + 24))
    for hook in hooks:
        hook.remove()
    for convolution, (kernel, bias) in zip(convolutions, _folded(path), strict=True):
        if kernel.shape[2:] != convolution.weight.shape[2:]:
            kernel = kernel.swapaxes(2, 3)
        if len(kernel) < convolution.out_channels:
            # The first release's model ended in one output for triple time, which `meter` replaces.
            kernel, bias = kernel[:-1], bias[:-1]
        missing = convolution.out_channels - len(kernel)
        convolution.weight = nn.Parameter(torch.tensor(np.pad(kernel, [(0, missing), *[(0, 0)] * 3]).copy()))
        convolution.bias = nn.Parameter(torch.tensor(np.pad(bias, (0, missing))))
    return network


def rescale(network: nn.Module) -> None:
    for module in list(network.modules()):
        if isinstance(module, nn.Conv2d):
            scale = _Scaled(module.weight)
            parametrize.register_parametrization(module, "weight", scale)


def _folded(path: Path) -> list[tuple[Floats, Floats]]:
    """Each convolution's kernel and bias, in the order in which they run."""
    graph = onnx.load(path).graph
    values = {tensor.name: to_array(tensor) for tensor in graph.initializer}
    layers = []
    for node in graph.node:
        if node.op_type == "Conv":
            kernel = values[node.input[1]]
            layers.append((kernel, values[node.input[2]] if node.input[2:] else np.zeros(len(kernel), "f")))
        elif node.op_type == "BatchNormalization":
            gain, shift, mean, variance = (values[name] for name in node.input[1:])
            scale, (kernel, bias) = gain / np.sqrt(variance + NORMALISATION_EPSILON), layers[-1]
            layers[-1] = kernel * scale[:, None, None, None], (bias - mean) * scale + shift
    return layers
