"""Detects the language of a file. Start with `detector.py`. It takes its clues from `line_votes.py`
for the languages with one statement on each line, and from `free_form.py` for the others.
"""
