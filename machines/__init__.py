"""The virtual machines, which do no I/O and know no source language. Internal.

Each machine's `stepper.py` has a short method for each instruction, and `plm/` has the smallest.
The `stepper.py` here has the run loop that calls them, and `protocol.py` is what the debugger uses.
A first reader can skip the accelerators: `blocks/`, each `templates.py`, and `pcode/native/`.
"""
