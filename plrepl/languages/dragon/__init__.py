"""CMPE 230's Simple, and the stack code that it compiles to."""
