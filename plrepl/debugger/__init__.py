"""The debugger: stepping in both directions, breakpoints, and questions about the past.

Start with `session.py`, the only way in. `timeline.py` can reach any step again, `forward.py` and
`backward.py` decide where a move ends, and the other modules each answer one kind of question.
"""
