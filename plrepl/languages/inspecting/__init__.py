"""Reads a machine's state in terms of its source program: variables, frames and lines.

Start with `inspector.py`, which every language extends, and `pictures.py`, the data it draws.
"""
