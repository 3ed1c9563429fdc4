"""What the benchmarks share. Every figure is a ratio to a baseline timed in the same run."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The best of a few runs in seconds, and the result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def peak_megabytes() -> float:
    """Of this process alone: `ru_maxrss` would include the one that started it."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    with Path("/proc/self/status").open() as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def fresh(script: str, function: str, **environment: str) -> str:
    """Call a function of a benchmark in a new process, and return what it gives with the process's peak memory."""
    code = f"import {Path(script).stem} as b, timing; print(b.{function}, f'{{timing.peak_megabytes():.0f}} MB')"
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(script).parent,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return done.stdout.strip()


def watched(*arguments: object) -> str:
    """Seconds, and the peak memory of a command with all its worker processes."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "eqc", *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        try:
            peak = max(peak, sum(item.memory_info().rss for item in (process, *process.children(recursive=True))))
        except psutil.Error:
            continue
        time.sleep(0.1)
    assert process.returncode == 0, arguments
    return f"{time.perf_counter() - start:.1f} s, {peak / 2**20:.0f} MB"


def sites(folder: Path, count: int) -> Path:
    rows = "".join(
        f'S{i},"LN({700 + i % 250}, 1.2)","LN(450, 1.3)","LN(2, 1.8)","LN({5 + i % 90}, 1.6)"\n' for i in range(count)
    )
    (folder / "sites.csv").write_text("site,bcf (L/kg),bcf_food (L/kg),bmf,water (ug/L)\n" + rows)
    (folder / "study.toml").write_text('model = "residue"\nregistry = "abalone-zinc"\nsites = "sites.csv"\n')
    return folder / "study.toml"
