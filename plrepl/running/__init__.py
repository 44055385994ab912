"""Runs a program from start to end, without recording a history. Internal.

Start with `loader`, which compiles a file and loads it into a machine, and then read `runner`.
The other modules add loop detection and tracing, or format the results.
"""
