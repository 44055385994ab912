"""The bottom layer, which every package may use: source text, errors, and file input and output.

Start with `source.py` and `diagnostics.py`. Every compiler reports its errors with these two.
"""
