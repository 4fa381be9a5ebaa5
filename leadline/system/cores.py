"""How many cores this process can really use."""

import math
import os
from pathlib import Path, PurePosixPath


def usable_cores() -> int:
    """The cores it may run on, less any that its container's CPU quota does not pay for."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.floor(min(allowed, quota_cores()) + 0.5))


def quota_cores(root: Path = Path("/")) -> float:
    """The tightest CPU quota of this process's cgroup (v1 or v2) and its parents; infinite if none."""
    groups = {PurePosixPath("/")}
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups.update([PurePosixPath(path), *PurePosixPath(path).parents])
    quotas = [math.inf]
    for group in groups:
        v2, v1 = (root / mount / group.relative_to("/") for mount in ("sys/fs/cgroup", "sys/fs/cgroup/cpu"))
        text = _read(v2 / "cpu.max") or f"{_read(v1 / 'cpu.cfs_quota_us')} {_read(v1 / 'cpu.cfs_period_us')}"
        match text.split():
            case [quota, period] if quota.isdigit():  # no quota reads "max" or "-1"
                quotas.append(int(quota) / int(period))
    return min(quotas)


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
