"""M/M/1 at load 0.9 in SimPy, measuring the mean wait and sojourn: simpy_queue.py CUSTOMERS."""

import random
import sys
from collections.abc import Generator

import simpy

Process = Generator[simpy.Event, None, None]


def main(customers: int) -> None:
    world = simpy.Environment()
    server = simpy.Resource(world)
    waits = sojourns = 0.0

    def customer() -> Process:
        nonlocal waits, sojourns
        arrived = world.now
        with server.request() as turn:
            yield turn
            waits += world.now - arrived
            yield world.timeout(random.expovariate(1))
        sojourns += world.now - arrived

    def source() -> Process:
        for _ in range(customers):
            yield world.timeout(random.expovariate(0.9))
            world.process(customer())

    random.seed(1)
    world.process(source())
    world.run()
    print(f"wait {waits / customers:.3f}  sojourn {sojourns / customers:.3f}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
