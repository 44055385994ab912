"""Measures plrepl against its speed targets. Run it as `python -m benchmarks`."""
