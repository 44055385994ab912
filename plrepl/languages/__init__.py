"""The languages: each turns source text into code, debug information, symbols and diagnostics.

Start with `language.py`, the interface that every language implements, and `program.py`, what it
produces. `compiling/` and `inspecting/` hold the tools that languages share, `detection/` finds
a file's language, and each other folder is one language. `micro/` is the smallest.
"""
