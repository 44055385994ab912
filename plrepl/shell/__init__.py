"""The prompt, its commands and the full-screen view. Internal."""
