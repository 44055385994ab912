"""The command interpreter: it is handed entries as text, and shows what they do.

It uses no terminal, threads, signals or processes, so any front end can drive it. Start with
`core.py`. Each command is one function in `commands/`.
"""

from plrepl.shell import commands  # noqa: F401  (importing them registers them)
