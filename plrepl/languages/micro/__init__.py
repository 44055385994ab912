"""PL/Micro: a complete compiler that is small enough for a first lecture.

Start with `compiler`, which has one method for each statement; the expression rules are in
`compiling.infix`. `listing` reads and writes the code, and `language` connects it to the debugger.
"""
