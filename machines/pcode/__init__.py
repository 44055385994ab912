"""Wirth's p-code machine."""
