"""The virtual machines, which do no I/O and know no source language. Internal.

Start with `protocol.py`, the interface that the debugger uses. `plm/` is the smallest machine.
"""
