"""PL/0: a compiler from Wirth's teaching language to p-code.

Like the textbook's compiler, it works by recursive descent in one pass, and builds no tree. Each
grammar rule is a method, with the rule as its docstring. The method reads the rule's tokens, calls
the methods of the rules inside it, and emits code as it goes. A forward jump is emitted with no
target, and is patched when the target is reached.

Start at `program` and `block` in `compiler`, and continue to `declarations`, `statements` and
`expressions`. They all read tokens from one `parser`, and emit through one `codegen`. On a first
reading, skip `recovery`, which only makes the error messages better.
"""
