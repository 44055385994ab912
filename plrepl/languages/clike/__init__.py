"""The C-like PL/0: dynamically typed, with functions, arrays and the operators of C.

Start with `compiler.py`, which describes the parts of the one-pass compiler, and then read
`statements.py`. `language.py` connects the compiler and its machine to the debugger.
"""
