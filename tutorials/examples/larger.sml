00 +1009  ; read a
01 +1010  ; read b
02 +2009  ; load a
03 +3110  ; subtract b
04 +4107  ; if negative, go to 07
05 +1109  ; write a
06 +4300  ; halt
07 +1110  ; write b
08 +4300  ; halt
; input: 3 8
; expect: 8
