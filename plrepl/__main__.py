"""The start of `plrepl`, and of `python -m plrepl` for when the command is not on the PATH."""

import os
import sys


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (a checkout can be run with any Python)
        sys.exit("plrepl needs Python 3.11 or later.")
    _ignore_working_folder()
    from plrepl.cli.main import main as run_command

    return run_command()


def _ignore_working_folder() -> None:
    """Take the working folder off the import path, since it may hold other people's Python files.

    `python -m` puts it there, and so does an empty part of PYTHONPATH. If plrepl itself was found
    there, the folder goes last instead, so that the processes which we start can find it too.
    """
    try:
        here = os.path.realpath(os.getcwd())
    except OSError:  # it has been deleted
        return
    home = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    is_library = here == os.path.dirname(os.path.realpath(os.__file__))
    if not is_library:
        sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) != here]
    if here == home:
        sys.path.append(home)


if __name__ == "__main__":
    sys.exit(main())
