"""Wirth's p-code machine, which runs PL/0.

Start with `instructions.py` and `stepper.py`. `machine.py` adds what the debugger needs, and
`native/` is an accelerator that a first reader can skip.
"""
