; input: 8
+1099
+2099
+3298   ; expect fault: uses word 98, which nothing ever sets
+2199   ; expect warning: nothing ever sets
+4300
