"""Muon (Jordan et al., 2024) for convolutions, which PyTorch's own does not take, and Adam for the rest."""

from typing import Any

import torch
from torch import Tensor, nn

MOMENTUM = 0.93
# Half precision is a third faster where the processor has it, and far slower where it has not.
HAS_BFLOAT16 = bool(torch.cpu._is_avx512_bf16_supported())


class Optimiser:
    def __init__(self, network: nn.Module, weight_decay: float) -> None:
        self._weight_decay = weight_decay
        self._kernels = [p for p in network.parameters() if p.ndim == 4 and len(p) >= 8]
        self._momenta = [torch.zeros_like(kernel) for kernel in self._kernels]
        # Kernels of one shape are orthogonalised together, which saves most of the calls.
        shapes = [kernel.flatten(1).shape for kernel in self._kernels]
        self._alike = [[n for n, own in enumerate(shapes) if own == shape] for shape in dict.fromkeys(shapes)]
        others = [p for p in network.parameters() if p.ndim != 4 or len(p) < 8]
        self._adam = torch.optim.Adam(others, betas=(0.9, 0.98), fused=True)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        for group in self._alike:
            blends = []
            for index in group:
                kernel, momentum = self._kernels[index], self._momenta[index]
                assert kernel.grad is not None
                momentum.lerp_(kernel.grad, 1 - MOMENTUM)
                blends.append(kernel.grad.lerp(momentum, MOMENTUM).flatten(1))
            for index, update in zip(group, _orthogonalised(torch.stack(blends)), strict=True):
                kernel = self._kernels[index]
                # Scaled to the size of an Adam step, so that one rate serves both.
                kernel.mul_(1 - rate * self._weight_decay)
                kernel.sub_(update.reshape(kernel.shape), alpha=rate * 0.2 * max(update.shape) ** 0.5)

    def state_dict(self) -> dict[str, Any]:
        return {"adam": self._adam.state_dict(), "momenta": self._momenta}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self._adam.load_state_dict(state["adam"])
        self._momenta = state["momenta"]


def _orthogonalised(matrices: Tensor) -> Tensor:
    if matrices.shape[1] > matrices.shape[2]:
        return _orthogonalised(matrices.mT).mT
    x = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-9)
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x
