"""The accelerator of the Simpletron, the stack machine and the C-like machine.

It translates code that runs often into Python functions. A function handles only the ordinary case.
Before anything unusual it returns, between instructions, and the stepper continues. So the two
agree on every cell and step count. Read in this order:

    accelerator  decides what to translate, and whether a function or the stepper runs next
    block        builds one function
    templates    in each machine's own folder: translates one instruction
"""
