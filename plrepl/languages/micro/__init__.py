"""PL/Micro: a whole compiler for a first lecture."""
