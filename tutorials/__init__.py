"""Lessons and example programs."""
