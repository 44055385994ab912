"""The README's commands, in a checkout with no symbolic links and with other Pythons."""

import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("lexers", "machines", "tutorials")


@pytest.fixture
def checkout(tmp_path):
    """What `git clone -c core.symlinks=false` makes: each link is a file that names its target."""
    folder = tmp_path / "checkout"
    shutil.copytree(ROOT / "plrepl", folder / "plrepl", ignore=shutil.ignore_patterns(*FOLDERS))
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name)
        (folder / "plrepl" / name).write_text(f"../{name}")
    for name in ("dev.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return folder


def test_python_m_works_with_no_links(checkout):
    # With -S the libraries can be imported, but the plrepl that is installed cannot.
    environment = {**os.environ, "PYTHONPATH": sysconfig.get_path("purelib")}
    command = [sys.executable, "-S", "-m", "plrepl"]
    done = subprocess.run(
        command, input=b"write(6 * 7)\n", cwd=checkout, env=environment, capture_output=True
    )
    assert (done.stdout.split(), done.stderr) == ([b"42"], b"")


def test_the_checks_get_the_whole_package_with_no_links(checkout, tmp_path):
    folder = runpy.run_path(str(checkout / "dev.py"))["as_installed"](tmp_path)
    assert (folder / "plrepl" / "machines" / "protocol.py").is_file()


@pytest.mark.parametrize("script", ["dev.py", "plrepl/__main__.py"])
def test_an_old_python_is_told_the_version_that_is_needed(monkeypatch, script):
    monkeypatch.setattr(sys, "version_info", (3, 9, 0))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or later"):
        runpy.run_path(str(ROOT / script), run_name="__main__")


def test_an_environment_for_another_python_is_stale(tmp_path, monkeypatch):
    monkeypatch.setenv("PLREPL_VENV", str(tmp_path))
    dev = runpy.run_path(str(ROOT / "dev.py"))
    assert not dev["is_stale"]()  # a folder that is no environment is never removed
    venv.create(tmp_path, symlinks=os.name != "nt")
    assert not dev["is_stale"]()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "hexversion", sys.hexversion + 0x10000)
        assert dev["is_stale"]()
    shutil.rmtree(dev["PROGRAMS"])
    assert dev["is_stale"]()
