; A HALT of five digits selects the larger machine.
; input: 300
+10999
+20999
+33999
+21998
+11998  ; expect: 90000
+43000
