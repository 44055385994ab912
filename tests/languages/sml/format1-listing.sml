# plrepl sml code, format 1
#   1 | 10 input n
00 +1099  # READ n
#   2 | 20 if n == 0 goto 60
01 +2099  # LOAD n
02 +3198  # SUBTRACT 0
03 +4211  # BRANCHZERO line 60
#   3 | 30 print n
04 +1199  # WRITE n
#   4 | 40 let n = n - 1
05 +2099  # LOAD n
06 +3197  # SUBTRACT 1
07 +2196  # STORE 96
08 +2096  # LOAD 96
09 +2199  # STORE n
#   5 | 50 goto 20
10 +4001  # BRANCH line 20
#   6 | 60 end
11 +4300  # HALT
# data
96 +0000  # temporary
97 +0001  # constant 1
98 +0000  # constant 0
99 +0000  # n
