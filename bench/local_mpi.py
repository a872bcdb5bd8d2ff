"""Starts furlough-mpi with Open MPI on this machine only, for benchmarks and tests."""

import functools
import os
import subprocess
from pathlib import Path

SETTINGS = {
    "pml": "ob1",
    "btl": "self,vader",  # shared memory
    "btl_vader_single_copy_mechanism": "none",  # containers often forbid the others
    "oob_tcp_if_include": "lo",
    "plm": "isolated",  # never start anything elsewhere,
    "ras": "^slurm",  # even inside a Slurm job
    "odls_base_sigkill_timeout": "0",  # when a rank fails, end the others at once
}


def environment(**settings: str) -> dict[str, str]:
    """For mpirun. `settings` replace Open MPI's parameters above."""
    return {
        **os.environ,
        **{f"OMPI_MCA_{name}": value for name, value in {**SETTINGS, **settings}.items()},
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "HWLOC_COMPONENTS": "-gl",  # it would look for X servers
        "ASAN_OPTIONS": "detect_leaks=0",  # Open MPI has leaks of its own
    }


@functools.cache
def private_network() -> list[str]:
    """mpirun talks over loopback only, as it is told, but still listens on every address. Where the system allows,
    this prefix gives it a network that has no other."""
    as_user = [] if os.geteuid() == 0 else ["--map-current-user", "--keep-caps"]
    prefix = ["unshare", "--net", *as_user, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    try:
        return prefix if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0 else []
    except OSError:
        return []


def launcher(ranks: int, *flags: str) -> list[str]:
    return [*private_network(), "mpirun", "--quiet", "--oversubscribe", "-n", str(ranks), *flags]


def rank_processes(mpirun: int) -> dict[int, int]:
    """The process id of each rank that this mpirun has started."""
    found = {}
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if int((process / "stat").read_text().rpartition(")")[2].split()[1]) != mpirun:
                continue
            for variable in (process / "environ").read_bytes().split(b"\0"):
                if variable.startswith(b"OMPI_COMM_WORLD_RANK="):
                    found[int(variable.partition(b"=")[2])] = int(process.name)
        except OSError:  # it has just ended
            continue
    return found


def processor_seconds(process: int, main_thread_only: bool = False) -> float:
    threads = Path(f"/proc/{process}/task").glob(str(process) if main_thread_only else "*")
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9
