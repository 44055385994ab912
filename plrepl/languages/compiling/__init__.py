"""Tools that the compilers share. A parser reads tokens through `cursor.py` and emits code
through `code_builder.py`. Both report to `recorder.py`, for the `passes` and `tree` commands.
"""
