; input: 5
+1009
+1109   ; expect: 5
; expect fault: a missing HALT
