"""Lecture scripts and the exported page. Internal."""
