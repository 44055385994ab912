"""Detects the language of a file. Start with `detector.py`, which makes the decision.

`guessing.py` ranks the languages by how the text looks, using `line_votes.py` for those that have
one statement on each line, and `free_form.py` for those in which line ends mean nothing.
"""
