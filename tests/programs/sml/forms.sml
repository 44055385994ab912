// Addresses may be sparse, and no number is octal.
00: LOAD 08
01 - 3009
2 +2110     # the sum
write 010   ; expect: -9991
halt
08 +00008
09 -9999
-99999
Nothing after the sentinel is read.
