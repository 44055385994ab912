"""The front ends for a terminal. Only this package imports prompt_toolkit.

Each one reads keys, passes entries to a `Shell`, and shows the replies. Start with `prompt.py`,
the ordinary prompt. `tui/` is the full-screen view, and `lecture_ui.py` plays a lecture.
"""
