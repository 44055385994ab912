"""Sets up a virtual environment in .venv, and then works in it.

python3 dev.py shell [ARGUMENT...]   open plrepl
python3 dev.py test                  run pytest, ruff, mypy and the import rule
python3 dev.py benchmark [ROW...]    measure the speed targets
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

# An old Python must be able to read this file, and to run it as far as here.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"plrepl needs Python 3.11 or later, but this is Python {sys.version.split()[0]}.")

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("PLREPL_VENV") or ROOT / ".venv").absolute()
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LINKED_FOLDERS = ("lexers", "machines", "tutorials")
PACKAGE_CHECKS = (("mypy",), ("lint-imports", "--no-logo"))
CHECKOUT_CHECKS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("pytest", "-q", "-n", "auto", "--maxprocesses", "8"),
)


def call(program: str, *arguments: str, folder: Path | None = ROOT) -> int:
    process = subprocess.Popen([PROGRAMS / program, *arguments], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # Ctrl-C reaches the program too, and is its business


def is_stale() -> bool:
    """Whether there is an environment whose Python is not this one, or does not start."""
    if not (ENVIRONMENT / "pyvenv.cfg").exists():
        return False
    question = [PROGRAMS / "python", "-I", "-S", "-c", "import sys; print(sys.hexversion)"]
    try:
        answer = subprocess.run(question, capture_output=True, text=True).stdout
    except OSError:
        return True
    return answer.strip() != str(sys.hexversion)


def set_up(extras: str) -> None:
    """Install, unless that was done with this Python since pyproject.toml last changed."""
    if is_stale():
        print(f"Removing {ENVIRONMENT}, which is for another Python", file=sys.stderr, flush=True)
        shutil.rmtree(ENVIRONMENT)
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.stat().st_mtime >= (ROOT / "pyproject.toml").stat().st_mtime:
        return
    print(f"Installing into {ENVIRONMENT}", file=sys.stderr, flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = ("-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f".{extras}")
    status = call("python", *install)
    if status:
        sys.exit(status)
    stamp.touch()


def as_installed(scratch: Path) -> Path:
    """A folder whose `plrepl` holds the linked folders: a copy, if git could not make links."""
    if all((ROOT / "plrepl" / name).is_dir() for name in LINKED_FOLDERS):
        return ROOT
    shutil.copy(ROOT / "pyproject.toml", scratch)
    shutil.copytree(ROOT / "plrepl", scratch / "plrepl")
    for name in LINKED_FOLDERS:
        (scratch / "plrepl" / name).unlink()
        shutil.copytree(ROOT / name, scratch / "plrepl" / name)
    return scratch


def failed_checks() -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = as_installed(Path(scratch))
        failed = [check for check in PACKAGE_CHECKS if call(*check, folder=folder)]
    failed += [check for check in CHECKOUT_CHECKS if call(*check)]
    return [" ".join(check) for check in failed]


def main(task: str = "", *arguments: str) -> int | str:
    if task == "shell":
        set_up("")
        return call("plrepl", *arguments, folder=None)
    if task == "benchmark":
        set_up("[dev]")
        return call("python", "-m", "benchmarks", *arguments)
    if task == "test":
        set_up("[dev]")
        failed = failed_checks()
        return f"Failed: {'; '.join(failed)}" if failed else 0
    return __doc__.strip()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
