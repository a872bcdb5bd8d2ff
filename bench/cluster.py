#!/usr/bin/env python3
"""What MPI gains, and what rank 0 and a checkpoint cost, on this machine.

The speed-up is by the clock, and needs two idle cores. The costs are in processor time.
"""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import local_mpi

MODEL = """
[params]
lambda = 0.7
[arrivals]
interarrival = { dist = "exponential", rate = "lambda" }
[service]
duration = { dist = "erlang", phases = 2, mean = 1 }
[vacation]
policy = "multiple"
duration = { dist = "exponential", rate = 1 }
"""
TINY_TASKS = 64_000


class Bench:
    def __init__(self, build: Path, folder: Path, repeats: int) -> None:
        self.plain = str(build / "furlough")
        self.with_mpi = str(build / "furlough-mpi")
        self.folder = folder
        self.saved = folder / "saved"
        self.repeats = repeats

    def command(self, verb: str, points: int, *flags: str) -> list[str]:
        path = self.folder / f"sweep-{points}.toml"
        path.write_text(f"{MODEL}[sweep]\nlambda = {{ from = 0.5, to = 0.9, points = {points} }}\n")
        return [verb, str(path), "--threads", "1", "--format", "json", *flags]

    def tiny_tasks(self, count: int) -> list[str]:
        """So short that what is done for each task stands out from the task."""
        return self.command("simulate", 2, "--customers", "50", "--warmup", "0", "--replications", str(count // 2))

    def start(self, command: list[str]) -> subprocess.Popen[bytes]:
        shutil.rmtree(self.saved, ignore_errors=True)
        return subprocess.Popen(command, env=local_mpi.environment(), stdout=subprocess.DEVNULL,
                                stderr=subprocess.DEVNULL)

    def wall_seconds(self, command: list[str]) -> float:
        started = time.perf_counter()
        finish(self.start(command))
        return time.perf_counter() - started

    def processor_seconds(self, command: list[str]) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        finish(self.start(command))
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def coordinator_seconds(self, words: list[str]) -> float:
        """Of rank 0's own thread, which does no tasks and everything else: messages, records and estimates."""
        job = self.start([*local_mpi.launcher(4), self.with_mpi, *words])
        leader, seconds = None, 0.0
        while job.poll() is None:
            leader = leader or local_mpi.rank_processes(job.pid).get(0)
            try:
                seconds = max(seconds, local_mpi.processor_seconds(leader, main_thread_only=True) if leader else 0)
            except OSError:  # it has just ended
                break
            time.sleep(0.005)
        finish(job)
        return seconds

    def best(self, measure: Callable[[list[str]], float], *commands: list[str]) -> list[float]:
        """The least figure for each command. They take turns, so that a busy spell hits all alike."""
        rounds = [[measure(command) for command in commands] for _ in range(self.repeats)]
        return [min(figures) for figures in zip(*rounds)]

    def speedup(self) -> None:
        print(f"Two ranks against one, with a thread each, start-up included (load average {os.getloadavg()[0]:.1f})")
        for name, words in [("a fixed budget", self.command("simulate", 8, "--customers", "2e6")),
                            ("to a precision", self.command("simulate", 8, "--precision", "0.0015"))]:
            one, two = self.best(self.wall_seconds, *([*local_mpi.launcher(n), self.with_mpi, *words] for n in (1, 2)))
            print(f"  {name:<26}{one:6.2f} s / {two:.2f} s = {one / two:.2f}x")

    def coordinator(self) -> None:
        print("Rank 0's own thread, for each task, with four ranks")
        for name, flags in [("without a checkpoint", []), ("with a checkpoint", ["--checkpoint", str(self.saved)])]:
            many, few = self.best(self.coordinator_seconds, *(self.tiny_tasks(n) + flags for n in (TINY_TASKS, 4)))
            print(f"  {name:<26}{(many - few) / TINY_TASKS * 1e6:6.1f} µs")

    def checkpoint(self) -> None:
        print("A checkpoint, in processor time: the mean of paired runs, ± two standard errors")
        quantile = ["--metric", "wait.quantile[0.99]", "--replications"]
        for name, words in [("tiny tasks", self.tiny_tasks(TINY_TASKS // 4)),
                            ("default tasks", self.command("simulate", 8, "--replications", "128")),
                            ("a quantile", self.command("simulate", 4, *quantile, "64")),
                            ("a quantile, long tasks", self.command("simulate", 2, *quantile, "8", "--customers", "1e6")),
                            ("solves", self.command("solve", 1000))]:
            plain = [self.plain, *words]
            pairs = [(self.processor_seconds(plain), self.processor_seconds([*plain, "--checkpoint", str(self.saved)]))
                     for _ in range(4 * self.repeats)]
            base = statistics.mean(without for without, _ in pairs)
            extras = [within - without for without, within in pairs]
            extra, error = statistics.mean(extras), 2 * statistics.stdev(extras) / len(extras) ** 0.5
            tasks, size = count_records(self.saved / "journal")
            print(f"  {name:<26}{extra / base:+6.1%} ± {error / base:.1%}: {extra / tasks * 1e6:.1f} µs and"
                  f" {size / tasks:,.0f} bytes for a task of {base / tasks * 1e6:,.0f} µs")


def finish(process: subprocess.Popen[bytes]) -> None:
    if process.wait() not in (0, 3):  # 3: a precision was not reached within the budget
        raise SystemExit(f"exit code {process.returncode} from {process.args!r}")


def count_records(journal: Path) -> tuple[int, int]:
    """How many there are, and their bytes."""
    records = journal.read_bytes().split(b"\n", 3)[3]
    count = offset = 0
    while offset < len(records):
        offset += 16 + int.from_bytes(records[offset : offset + 4], "little")
        count += 1
    return count, len(records)


def main() -> None:
    parts = ["speedup", "coordinator", "checkpoint"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default, all")
    parser.add_argument("--build", type=Path, default=Path(os.environ.get("FURLOUGH_BUILD", "build")))
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    if not set(asked.parts) <= set(parts) or asked.repeats < 1:
        parser.error(f"choose from {', '.join(parts)}, and repeat at least once")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(asked.build.resolve(), Path(folder), asked.repeats)
        for part in asked.parts or parts:
            if part == "checkpoint" or Path(bench.with_mpi).exists():
                getattr(bench, part)()
            else:
                print(f"{part}: skipped, because {bench.with_mpi} was not built")


if __name__ == "__main__":
    main()
