"""Holds a student compiler's code against our compilation of the source. Internal.

`behaviour` gives the verdict, from output and endings alone. The rest only explains it: `steps`
cuts each run into stretches that end in a store or an output, `walk` pairs these until two
disagree, `lockstep` finds the instructions in them that differ, and `blame` says which is at fault.
"""
