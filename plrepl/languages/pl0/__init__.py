"""PL/0: a one-pass compiler to p-code. `compiler.py` lists its layers."""
