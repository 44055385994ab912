"""Reads lecture scripts, which are Markdown files with entries for the shell. Internal.

Start with `script`. `plrepl.lecture` plays a script, and `export` writes one as a web page.
"""
