; input: 5
+1002
+2002
+1102   ; expect fault: the READ at 00 overwrites the instruction at 02
+4300
