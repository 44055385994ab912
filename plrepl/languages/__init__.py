"""Text to Program: code, source spans, symbols and diagnostics. Internal."""
