"""A REPL and step debugger for the languages of compiler courses.

The Python API is what `__all__` names. Every module in this package is internal, and may change.
"""

# `python -m plrepl` runs this file with the working folder first on the import path. So it imports
# only what Python has loaded already: not even `typing`, which a student's file could be called.
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from plrepl.api import Debugger, Error

__version__ = "0.1.0"
__all__ = ["Debugger", "Error"]

# In a checkout, `machines`, `lexers` and `tutorials` are links to the folders beside this one.
# Where git cannot make links, as on Windows, they are plain files, and the folders are used.
if os.path.isfile(os.path.join(__path__[0], "machines")):
    __path__.append(os.path.dirname(__path__[0]))


def __getattr__(name: str) -> object:
    """The API is imported when it is first used, so that `plrepl run` starts sooner."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from plrepl import api

    return getattr(api, name)
