"""The Deitels' Simple, a small BASIC: a two-pass compiler to SML, and a direct interpreter.

`parser.py` reads lines into the records of `syntax.py`, and `checks.py` checks the whole program.
Then `compiler.py` emits SML, or `interpreter_backend.py` emits code for `interpreter.py`.
`translator.py` runs these stages in order. To compare with the book, start with `compiler.py`.
"""
