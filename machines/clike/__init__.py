"""The machine of the C-like PL/0: a stack of dynamically typed cells, and `reg` for results.

Start with `instructions.py`, and then read `stepper.py`, which has a method for each.
"""
