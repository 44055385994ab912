"""The full-screen view: another display for the same Shell. Internal."""
