"""Error recovery: one mistake should give one error, in the right place, with a useful hint.

While the parser runs, `panic` skips to a safe token after an error, and `hints` guesses what the
writer meant. Afterwards, `repairs` parses the text again with small `edits`, and drops the errors
that only follow from an earlier one. Nothing here changes the code of a correct program.
"""
