"""Stepping, stops and the timeline. Takes and returns plain data. Internal."""
