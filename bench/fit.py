#!/usr/bin/env python3
"""bench/fit.py [BUILD]: the CPU time and memory of reading and fitting a million generated values, and ten million.

Each figure is the best of three runs.
"""

import itertools
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path


def lognormal(draw: random.Random) -> Iterator[float]:
    while True:
        yield draw.lognormvariate(0, 1.3)


def bursts(draw: random.Random) -> Iterator[float]:
    """Runs of exponential gaps at two rates, of geometric length: a MAP with two phases."""
    for rate in itertools.cycle((4.0, 0.4)):
        while draw.random() > 0.02:
            yield draw.expovariate(rate)


def heavy_bursts(draw: random.Random) -> Iterator[float]:
    """Runs of Weibull gaps at three rates, of Pareto length: no MAP, so the search goes far."""
    while True:
        scale = draw.choice((0.25, 1.0, 3.0))
        for _ in range(int(min(2e4, 3 * draw.paretovariate(1.3)))):
            yield draw.weibullvariate(scale, 0.8)


def cost(*command: str | Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {command}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    program = Path(sys.argv[1] if len(sys.argv) > 1 else "build") / "furlough"
    with tempfile.TemporaryDirectory() as folder:
        data, model = Path(folder, "data.csv"), Path(folder, "model.toml")
        model.write_text(
            "[arrivals]\ntrace = { file = 'data.csv', column = 'gap' }\n"
            "[service]\nduration = { dist = 'exponential', rate = 10 }\n"
        )
        fit = ["fit", data, "--column", "gap", "--as"]
        jobs = {
            lognormal: {"read": ["explain", model], "read and fit ph, lognormal": [*fit, "ph"]},
            bursts: {"read and fit map, two phases": [*fit, "map"]},
            heavy_bursts: {"read and fit map, heavy-tailed bursts": [*fit, "map"]},
        }
        print(f"{'':38} {'1e6: s':>7} {'MB':>5} {'1e7: s':>7} {'MB':>5} {'ratio':>6}")
        for source, commands in jobs.items():
            costs: dict[str, list[float]] = {name: [] for name in commands}
            for count in (10**6, 10**7):
                with data.open("w") as file:
                    file.write("id,gap\n")
                    file.writelines(f"{k:07},{gap:.7g}\n" for k, gap in zip(range(count), source(random.Random(1))))
                for name, words in commands.items():
                    costs[name] += min(cost(program, *words) for _ in range(3))
            for name, (small, little, large, much) in costs.items():
                print(f"{name:38} {small:7.2f} {little:5.0f} {large:7.2f} {much:5.0f} {large / small:6.1f}", flush=True)


if __name__ == "__main__":
    main()
