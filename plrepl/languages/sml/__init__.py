"""SML, the Simpletron Machine Language: loads, checks, draws and writes its programs.

Start with `loader`. A program does not mark which words are code, so `reachability` works that out
for `verifier` and `inspector`. The compiler of Simple uses `dialects`, `inspector` and `writer`.
"""
