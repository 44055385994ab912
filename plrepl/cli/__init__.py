"""The command line. Internal.

Start with `main`, which picks a subcommand. Each subcommand is the module of the same name.
"""
