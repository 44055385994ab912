"""Sets up a virtual environment in .venv, and then works in it.

python3 dev.py shell [ARGUMENT...]   open plrepl
python3 dev.py test                  run pytest, ruff, mypy and the import rule
python3 dev.py benchmark [ROW...]    measure the speed targets
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("PLREPL_VENV") or ROOT / ".venv")
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
CHECKS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("mypy",),
    ("lint-imports", "--no-logo"),
    ("pytest", "-q", "-n", "auto", "--maxprocesses", "8"),
)


def call(program: str, *arguments: str, folder: Path | None = ROOT) -> int:
    process = subprocess.Popen([PROGRAMS / program, *arguments], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # Ctrl-C reaches the program too, and is its business


def set_up(extras: str) -> None:
    """Install, unless that was done since pyproject.toml last changed."""
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.stat().st_mtime >= (ROOT / "pyproject.toml").stat().st_mtime:
        return
    print(f"Installing into {ENVIRONMENT}", file=sys.stderr, flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = ("-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f".{extras}")
    if status := call("python", *install):
        sys.exit(status)
    stamp.touch()


def main(task: str = "", *arguments: str) -> int | str:
    if task == "shell":
        set_up("")
        return call("plrepl", *arguments, folder=None)
    if task == "benchmark":
        set_up("[dev]")
        return call("python", "-m", "benchmarks", *arguments)
    if task == "test":
        set_up("[dev]")
        failed = [" ".join(check) for check in CHECKS if call(*check)]
        return f"Failed: {'; '.join(failed)}" if failed else 0
    return __doc__.strip()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
