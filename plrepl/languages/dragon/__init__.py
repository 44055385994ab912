"""CMPE 230's Simple, and the code of the Dragon Book's stack machine that it compiles to.

Start with `compiler`, which has one method for each grammar rule. `reader` reads stack code that
someone else wrote, and both emit through `assembler`. `language` and `assembly` are the two
languages as the debugger uses them.
"""
