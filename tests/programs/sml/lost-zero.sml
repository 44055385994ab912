; input: 0
+1009
+2009
424     ; expect fault: a lost zero
+1109
+4300
