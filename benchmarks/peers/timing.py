"""How every peer is timed. Its last line says when its first fit ended, and its warm seconds."""

import os
import statistics
import time
from collections.abc import Callable

# As on proxfit's side: twelve runs or eight seconds of warming up, and then the median of three.
WARM_RUNS = 12
WARM_SECONDS = 8
# Without a JVM, warming up would not show in a longer run.
LONG_SECONDS = 12

MASTER = os.environ.get("RACE_MASTER", "local[2]")


def _seconds(fit: Callable[[], object]) -> float:
    started = time.perf_counter()
    fit()
    return time.perf_counter() - started


def race(
    fit: Callable[[], object], figure: Callable[[], float] | None = None, jvm: bool = False
) -> None:
    """Prints the figure, if there is one, then the times. RACE_COLD asks for one fit alone."""
    warm = _seconds(fit)
    ended = time.time()
    if "RACE_COLD" not in os.environ and (jvm or warm <= LONG_SECONDS):
        spent: list[float] = []
        while len(spent) < WARM_RUNS and sum(spent) < WARM_SECONDS:
            spent.append(_seconds(fit))
        warm = statistics.median(_seconds(fit) for _ in range(3))
    if figure is not None:
        print(figure())
    print(ended, warm)
