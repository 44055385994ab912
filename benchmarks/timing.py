"""Ways to time things fairly on a computer that has other work to do."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import process_time
from typing import TypeVar

from plrepl.cli.main import reduce_garbage_collection

ResultT = TypeVar("ResultT")


def side_by_side(
    *measures: Callable[[], float], tries: int = 3, pick: Callable[[Sequence[float]], float] = min
) -> list[float]:
    """One of the costs that each reports. They take turns, so a busy spell hits them alike."""
    costs = [[measure() for measure in measures] for _ in range(tries)]
    return [pick(column) for column in zip(*costs, strict=True)]


def cpu_seconds(action: Callable[[], object]) -> float:
    started = process_time()
    action()
    return process_time() - started


def in_fresh_process(action: Callable[[], ResultT]) -> ResultT:
    """There wasmtime is not yet imported, and nothing is translated. `action` has to pickle."""
    with ProcessPoolExecutor(1, get_context("spawn"), reduce_garbage_collection) as pool:
        return pool.submit(action).result()
