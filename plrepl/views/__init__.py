"""Plain data to rich renderables. Internal."""
