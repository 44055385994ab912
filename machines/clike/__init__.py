"""The machine of the C-like PL/0: a stack of dynamically typed cells, and `reg`."""
