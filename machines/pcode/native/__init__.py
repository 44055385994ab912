"""The accelerator: runs long p-code programs as WebAssembly, on the stepper's own cells.

Native code handles only the ordinary case. Before anything unusual it returns, with nothing half
done, and the stepper continues. So the two agree on every cell and step count. Read in this order:

    tier         decides when to translate, and which of the two runs next
    flow_graph   picks the instructions to translate, and finds the stack's depth at each
    templates    translates one instruction
    block        translates straight-line code into checks followed by writes
    printing     formats output, and logs it for Python
    conditions   translates the condition of a breakpoint or a watch
    tree         joins the blocks that follow from one entry point
    translation  joins the trees into a WebAssembly module
    runtime      compiles and calls the module with wasmtime
    shared       lays out the memory that Python and native code share
"""
