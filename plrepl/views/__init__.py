"""Turns the debugger's plain data into styled text, and prints it on a `Screen`. Internal.

Start with `screen`, which has the layout helpers, and then `stops`, which reports every move.
"""
