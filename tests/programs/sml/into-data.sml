+2003
+4203   ; expect fault: runs into the data at 03
+2104
+0007
+0000
+4300
