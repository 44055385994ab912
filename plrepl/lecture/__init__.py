"""Plays a lecture script on a restricted shell, with no terminal. Start with `player`. Internal."""
