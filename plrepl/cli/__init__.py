"""The command line: one module for each subcommand. Internal."""
