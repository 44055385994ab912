"""Compares the code from a student's compiler with ours, the reference, by running both. Internal.

Start with `comparison`. `behaviour` decides whether the runs agree, and the rest explains why not:
`tracer` cuts each run into segments, `divergence` finds the first two segments that differ,
`matching` finds the instructions in them that differ, and `diagnosis` names the bug for `report`.
"""
