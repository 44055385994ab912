"""The plain interpreters, in C and in Python, that plrepl is held against."""

import atexit
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from time import process_time

from benchmarks.table import Skipped
from benchmarks.workloads import Timed, compiled
from plrepl.languages.program import Unit

MNEMONICS = "LIT OPR LOD STO CAL INT JMP JPC LDA LDT LDI LDM STI CHK"


def numbered(unit: Unit) -> list[tuple[int, int, int]]:
    """The p-code that plrepl runs for a program, in the textbook's three numbers."""
    words = (str(unit.code[address]).split() for address in range(len(unit.code)))
    return [(MNEMONICS.split().index(f), int(level), int(a)) for f, level, a in words]


@cache
def _executable() -> Path:
    compiler = shutil.which("gcc") or shutil.which("cc")
    if compiler is None:
        raise Skipped("there is no C compiler")
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    source = Path(__file__).with_name("switch.c")
    subprocess.run([compiler, "-O2", "-o", folder / "switch", source], check=True)
    return folder / "switch"


def in_c(program: str, rounds: int) -> Timed:
    code = "".join(f"{f} {level} {a}\n" for f, level, a in numbered(compiled(program)))
    command = [str(_executable()), str(rounds)]
    done = subprocess.run(command, input=code, capture_output=True, text=True, check=True)
    steps, seconds = done.stderr.split()
    return Timed(int(steps), float(seconds), done.stdout)


def in_python(code: list[tuple[int, int, int]], rounds: int, most_steps: int) -> Timed:
    output: list[str] = []
    started = process_time()
    steps = _interpret(code, rounds, most_steps, output)
    return Timed(steps, process_time() - started, "".join(output))


def _interpret(code: list[tuple[int, int, int]], number: int, most: int, output: list[str]) -> int:
    """The core instructions, commonest first, with no checks and no history."""
    s = [0] * 100_000
    p, b, t = 0, 1, 0
    for steps in range(1, most + 1):
        f, level, a = code[p]
        p += 1
        frame = b
        while level:
            frame = s[frame]
            level -= 1
        if f == 2:  # LOD
            t += 1
            s[t] = s[frame + a]
        elif f == 1:  # OPR
            if a == 2:
                t -= 1
                s[t] += s[t + 1]
            elif a == 3:
                t -= 1
                s[t] -= s[t + 1]
            elif a == 4:
                t -= 1
                s[t] *= s[t + 1]
            elif a == 5:
                t -= 1
                s[t] //= s[t + 1]
            elif a == 8:
                t -= 1
                s[t] = s[t] == s[t + 1]
            elif a == 10:
                t -= 1
                s[t] = s[t] < s[t + 1]
            elif a == 12:
                t -= 1
                s[t] = s[t] > s[t + 1]
            elif a == 0:
                t, p, b = b - 1, s[b + 2], s[b + 1]
                if p == 0:
                    return steps
            elif a == 14:
                output.append(str(s[t]))
                t -= 1
            elif a == 15:
                output.append("\n")
            elif a == 16:
                t += 1
                s[t] = number
            else:
                raise ValueError(f"the plain loop has no OPR 0 {a}")
        elif f == 0:  # LIT
            t += 1
            s[t] = a
        elif f == 3:  # STO
            s[frame + a] = s[t]
            t -= 1
        elif f == 7:  # JPC
            if not s[t]:
                p = a
            t -= 1
        elif f == 6:  # JMP
            p = a
        elif f == 4:  # CAL
            s[t + 1], s[t + 2], s[t + 3] = frame, b, p
            b, p = t + 1, a
        elif f == 5:  # INT
            t += a
        else:
            raise ValueError(f"the plain loop has no {MNEMONICS.split()[f]}")
    return most
