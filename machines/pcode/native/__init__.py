"""Runs long p-code programs as WebAssembly, on the stepper's own cells.

Native code handles only the ordinary case. Before anything else it returns, with nothing half
done, and the stepper takes over. So the two agree on every cell and step count.

    tier      decides when to translate, and which of the two runs next
    survey    picks the instructions to translate, and finds the stack's depth at each
    block     translates straight code into checks followed by writes
    tree      strings blocks together from one way in
    module    joins the trees into a WebAssembly module
    runtime   compiles and calls it with wasmtime
    shared    lays out the memory through which Python and native code talk
"""
