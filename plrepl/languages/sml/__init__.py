"""Simpletron Machine Language: its files, its verifier, and the picture of its machine."""
