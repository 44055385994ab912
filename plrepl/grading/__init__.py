"""Runs files against expectations, for `plrepl test`. Internal."""
