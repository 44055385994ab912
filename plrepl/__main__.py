"""`python -m plrepl` is `plrepl`, for when the command is not on the PATH."""

import sys

from plrepl.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
