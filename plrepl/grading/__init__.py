"""Runs programs and checks them against expectations, for `plrepl test`. Internal.

Start with `grader`. It reads `cases` from a file's `comments` or from a `casefile`, and `checks`
runs each one. `submissions` finds the files, `pool` grades many, and `reports` writes the results.
"""
