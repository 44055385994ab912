"""A REPL and step debugger for the languages of compiler courses.

The Python API is what `__all__` names. Every module in this package is internal, and may change.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plrepl.api import Debugger, Error

__version__ = "0.1.0"
__all__ = ["Debugger", "Error"]


def __getattr__(name: str) -> Any:
    """The API is imported when it is first used, so that `plrepl run` starts sooner."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from plrepl import api

    return getattr(api, name)
