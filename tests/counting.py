"""Measures work by counting calls, which unlike time comes out the same in every run."""

import gc
import sys


def calls_made(function, *arguments):
    """The collector is held off: it runs other tests' finalizers, and a callback of Hypothesis."""
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event in ("call", "c_call")

    profiler, collecting = sys.getprofile(), gc.isenabled()
    gc.disable()
    sys.setprofile(note)
    try:
        function(*arguments)
    finally:
        sys.setprofile(profiler)
        if collecting:
            gc.enable()
    return count
