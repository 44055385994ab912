"""Prints the results as a Markdown table, and exits with 1 if a target is missed."""

import argparse
import os
import platform
import sys
from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from benchmarks import native, redraw, runaway, scaling, startup, steppers, travel
from benchmarks.table import HEADER, Row, Skipped
from plrepl.cli.main import reduce_garbage_collection

# To measure something new, write a function that yields rows, and name it here.
GROUPS: dict[str, Callable[[], Iterable[Row]]] = {
    "prompt": startup.prompt,
    "run": startup.run,
    "grading": startup.grading,
    **{f"continue-{program}": partial(native.against_c, program) for program in native.TITLES},
    "printing": native.printing,
    "conditions": native.conditions,
    **{f"stepper-{lang}": partial(steppers.stepper, lang) for lang in steppers.MACHINES},
    **{f"blocks-{lang}": partial(steppers.accelerated, lang) for lang in steppers.ACCELERATED},
    "redraw": redraw.redraw,
    "runaway": runaway.runaway,
    "travel": travel.travel,
    "entry": scaling.entry,
    "tenfold": scaling.tenfold,
}


def _chosen() -> list[str]:
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description=__doc__, epilog="names: " + ", ".join(GROUPS)
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="or its start (default: all)")
    starts = parser.parse_args().names or [""]
    for start in starts:
        if not any(name.startswith(start) for name in GROUPS):
            parser.error(f"nothing is called '{start}'; the names are {', '.join(GROUPS)}")
    return [name for name in GROUPS if name.startswith(tuple(starts))]


def _computer() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    models = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return (
        f"{next(models, platform.machine())}, {os.cpu_count()} cores, {platform.system()},"
        f" Python {platform.python_version()}, wasmtime {version('wasmtime')}"
    )


def main() -> int:
    names, missed = _chosen(), False
    reduce_garbage_collection()  # as the `plrepl` command does
    print(f"Measured on {_computer()}.\n\n{HEADER}", flush=True)
    for name in names:
        try:
            for row in GROUPS[name]():
                print(row.markdown(), flush=True)
                missed |= row.missed
        except Skipped as reason:
            print(f"| {name}: not measured, as {reason} | | | | | |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
