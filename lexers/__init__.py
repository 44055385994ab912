"""A Pygments lexer for each language, used both to colour text and as the compiler's scanner.

A lexer is a table of regular expressions, tried in order. Start with `micro.py`, the smallest.
"""
