NAME model.opt FREE
* CBC 2.10 ignores OBJSENSE: run it with -max. For GLPK, remove the section and use --max.
OBJSENSE
    MAX
ROWS
 N          queens
 L row(1)
 L row(2)
 L row(3)
 L row(4)
 L row(5)
 L row(6)
 L row(7)
 L row(8)
 L column(1)
 L column(2)
 L column(3)
 L column(4)
 L column(5)
 L column(6)
 L column(7)
 L column(8)
 L rising(3)
 L rising(4)
 L rising(5)
 L rising(6)
 L rising(7)
 L rising(8)
 L rising(9)
 L rising(10)
 L rising(11)
 L rising(12)
 L rising(13)
 L rising(14)
 L rising(15)
 L falling(~6)
 L falling(~5)
 L falling(~4)
 L falling(~3)
 L falling(~2)
 L falling(~1)
 L falling(0)
 L falling(1)
 L falling(2)
 L falling(3)
 L falling(4)
 L falling(5)
 L falling(6)
COLUMNS
 MARKER 'MARKER' 'INTORG'
 queen(1,1) queens 1
 queen(1,1) row(1) 1
 queen(1,1) column(1) 1
 queen(1,1) falling(0) 1
 queen(1,2) queens 1
 queen(1,2) row(1) 1
 queen(1,2) column(2) 1
 queen(1,2) rising(3) 1
 queen(1,2) falling(~1) 1
 queen(1,3) queens 1
 queen(1,3) row(1) 1
 queen(1,3) column(3) 1
 queen(1,3) rising(4) 1
 queen(1,3) falling(~2) 1
 queen(1,4) queens 1
 queen(1,4) row(1) 1
 queen(1,4) column(4) 1
 queen(1,4) rising(5) 1
 queen(1,4) falling(~3) 1
 queen(1,5) queens 1
 queen(1,5) row(1) 1
 queen(1,5) column(5) 1
 queen(1,5) rising(6) 1
 queen(1,5) falling(~4) 1
 queen(1,6) queens 1
 queen(1,6) row(1) 1
 queen(1,6) column(6) 1
 queen(1,6) rising(7) 1
 queen(1,6) falling(~5) 1
 queen(1,7) queens 1
 queen(1,7) row(1) 1
 queen(1,7) column(7) 1
 queen(1,7) rising(8) 1
 queen(1,7) falling(~6) 1
 queen(1,8) queens 1
 queen(1,8) row(1) 1
 queen(1,8) column(8) 1
 queen(1,8) rising(9) 1
 queen(2,1) queens 1
 queen(2,1) row(2) 1
 queen(2,1) column(1) 1
 queen(2,1) rising(3) 1
 queen(2,1) falling(1) 1
 queen(2,2) queens 1
 queen(2,2) row(2) 1
 queen(2,2) column(2) 1
 queen(2,2) rising(4) 1
 queen(2,2) falling(0) 1
 queen(2,3) queens 1
 queen(2,3) row(2) 1
 queen(2,3) column(3) 1
 queen(2,3) rising(5) 1
 queen(2,3) falling(~1) 1
 queen(2,4) queens 1
 queen(2,4) row(2) 1
 queen(2,4) column(4) 1
 queen(2,4) rising(6) 1
 queen(2,4) falling(~2) 1
 queen(2,5) queens 1
 queen(2,5) row(2) 1
 queen(2,5) column(5) 1
 queen(2,5) rising(7) 1
 queen(2,5) falling(~3) 1
 queen(2,6) queens 1
 queen(2,6) row(2) 1
 queen(2,6) column(6) 1
 queen(2,6) rising(8) 1
 queen(2,6) falling(~4) 1
 queen(2,7) queens 1
 queen(2,7) row(2) 1
 queen(2,7) column(7) 1
 queen(2,7) rising(9) 1
 queen(2,7) falling(~5) 1
 queen(2,8) queens 1
 queen(2,8) row(2) 1
 queen(2,8) column(8) 1
 queen(2,8) rising(10) 1
 queen(2,8) falling(~6) 1
 queen(3,1) queens 1
 queen(3,1) row(3) 1
 queen(3,1) column(1) 1
 queen(3,1) rising(4) 1
 queen(3,1) falling(2) 1
 queen(3,2) queens 1
 queen(3,2) row(3) 1
 queen(3,2) column(2) 1
 queen(3,2) rising(5) 1
 queen(3,2) falling(1) 1
 queen(3,3) queens 1
 queen(3,3) row(3) 1
 queen(3,3) column(3) 1
 queen(3,3) rising(6) 1
 queen(3,3) falling(0) 1
 queen(3,4) queens 1
 queen(3,4) row(3) 1
 queen(3,4) column(4) 1
 queen(3,4) rising(7) 1
 queen(3,4) falling(~1) 1
 queen(3,5) queens 1
 queen(3,5) row(3) 1
 queen(3,5) column(5) 1
 queen(3,5) rising(8) 1
 queen(3,5) falling(~2) 1
 queen(3,6) queens 1
 queen(3,6) row(3) 1
 queen(3,6) column(6) 1
 queen(3,6) rising(9) 1
 queen(3,6) falling(~3) 1
 queen(3,7) queens 1
 queen(3,7) row(3) 1
 queen(3,7) column(7) 1
 queen(3,7) rising(10) 1
 queen(3,7) falling(~4) 1
 queen(3,8) queens 1
 queen(3,8) row(3) 1
 queen(3,8) column(8) 1
 queen(3,8) rising(11) 1
 queen(3,8) falling(~5) 1
 queen(4,1) queens 1
 queen(4,1) row(4) 1
 queen(4,1) column(1) 1
 queen(4,1) rising(5) 1
 queen(4,1) falling(3) 1
 queen(4,2) queens 1
 queen(4,2) row(4) 1
 queen(4,2) column(2) 1
 queen(4,2) rising(6) 1
 queen(4,2) falling(2) 1
 queen(4,3) queens 1
 queen(4,3) row(4) 1
 queen(4,3) column(3) 1
 queen(4,3) rising(7) 1
 queen(4,3) falling(1) 1
 queen(4,4) queens 1
 queen(4,4) row(4) 1
 queen(4,4) column(4) 1
 queen(4,4) rising(8) 1
 queen(4,4) falling(0) 1
 queen(4,5) queens 1
 queen(4,5) row(4) 1
 queen(4,5) column(5) 1
 queen(4,5) rising(9) 1
 queen(4,5) falling(~1) 1
 queen(4,6) queens 1
 queen(4,6) row(4) 1
 queen(4,6) column(6) 1
 queen(4,6) rising(10) 1
 queen(4,6) falling(~2) 1
 queen(4,7) queens 1
 queen(4,7) row(4) 1
 queen(4,7) column(7) 1
 queen(4,7) rising(11) 1
 queen(4,7) falling(~3) 1
 queen(4,8) queens 1
 queen(4,8) row(4) 1
 queen(4,8) column(8) 1
 queen(4,8) rising(12) 1
 queen(4,8) falling(~4) 1
 queen(5,1) queens 1
 queen(5,1) row(5) 1
 queen(5,1) column(1) 1
 queen(5,1) rising(6) 1
 queen(5,1) falling(4) 1
 queen(5,2) queens 1
 queen(5,2) row(5) 1
 queen(5,2) column(2) 1
 queen(5,2) rising(7) 1
 queen(5,2) falling(3) 1
 queen(5,3) queens 1
 queen(5,3) row(5) 1
 queen(5,3) column(3) 1
 queen(5,3) rising(8) 1
 queen(5,3) falling(2) 1
 queen(5,4) queens 1
 queen(5,4) row(5) 1
 queen(5,4) column(4) 1
 queen(5,4) rising(9) 1
 queen(5,4) falling(1) 1
 queen(5,5) queens 1
 queen(5,5) row(5) 1
 queen(5,5) column(5) 1
 queen(5,5) rising(10) 1
 queen(5,5) falling(0) 1
 queen(5,6) queens 1
 queen(5,6) row(5) 1
 queen(5,6) column(6) 1
 queen(5,6) rising(11) 1
 queen(5,6) falling(~1) 1
 queen(5,7) queens 1
 queen(5,7) row(5) 1
 queen(5,7) column(7) 1
 queen(5,7) rising(12) 1
 queen(5,7) falling(~2) 1
 queen(5,8) queens 1
 queen(5,8) row(5) 1
 queen(5,8) column(8) 1
 queen(5,8) rising(13) 1
 queen(5,8) falling(~3) 1
 queen(6,1) queens 1
 queen(6,1) row(6) 1
 queen(6,1) column(1) 1
 queen(6,1) rising(7) 1
 queen(6,1) falling(5) 1
 queen(6,2) queens 1
 queen(6,2) row(6) 1
 queen(6,2) column(2) 1
 queen(6,2) rising(8) 1
 queen(6,2) falling(4) 1
 queen(6,3) queens 1
 queen(6,3) row(6) 1
 queen(6,3) column(3) 1
 queen(6,3) rising(9) 1
 queen(6,3) falling(3) 1
 queen(6,4) queens 1
 queen(6,4) row(6) 1
 queen(6,4) column(4) 1
 queen(6,4) rising(10) 1
 queen(6,4) falling(2) 1
 queen(6,5) queens 1
 queen(6,5) row(6) 1
 queen(6,5) column(5) 1
 queen(6,5) rising(11) 1
 queen(6,5) falling(1) 1
 queen(6,6) queens 1
 queen(6,6) row(6) 1
 queen(6,6) column(6) 1
 queen(6,6) rising(12) 1
 queen(6,6) falling(0) 1
 queen(6,7) queens 1
 queen(6,7) row(6) 1
 queen(6,7) column(7) 1
 queen(6,7) rising(13) 1
 queen(6,7) falling(~1) 1
 queen(6,8) queens 1
 queen(6,8) row(6) 1
 queen(6,8) column(8) 1
 queen(6,8) rising(14) 1
 queen(6,8) falling(~2) 1
 queen(7,1) queens 1
 queen(7,1) row(7) 1
 queen(7,1) column(1) 1
 queen(7,1) rising(8) 1
 queen(7,1) falling(6) 1
 queen(7,2) queens 1
 queen(7,2) row(7) 1
 queen(7,2) column(2) 1
 queen(7,2) rising(9) 1
 queen(7,2) falling(5) 1
 queen(7,3) queens 1
 queen(7,3) row(7) 1
 queen(7,3) column(3) 1
 queen(7,3) rising(10) 1
 queen(7,3) falling(4) 1
 queen(7,4) queens 1
 queen(7,4) row(7) 1
 queen(7,4) column(4) 1
 queen(7,4) rising(11) 1
 queen(7,4) falling(3) 1
 queen(7,5) queens 1
 queen(7,5) row(7) 1
 queen(7,5) column(5) 1
 queen(7,5) rising(12) 1
 queen(7,5) falling(2) 1
 queen(7,6) queens 1
 queen(7,6) row(7) 1
 queen(7,6) column(6) 1
 queen(7,6) rising(13) 1
 queen(7,6) falling(1) 1
 queen(7,7) queens 1
 queen(7,7) row(7) 1
 queen(7,7) column(7) 1
 queen(7,7) rising(14) 1
 queen(7,7) falling(0) 1
 queen(7,8) queens 1
 queen(7,8) row(7) 1
 queen(7,8) column(8) 1
 queen(7,8) rising(15) 1
 queen(7,8) falling(~1) 1
 queen(8,1) queens 1
 queen(8,1) row(8) 1
 queen(8,1) column(1) 1
 queen(8,1) rising(9) 1
 queen(8,2) queens 1
 queen(8,2) row(8) 1
 queen(8,2) column(2) 1
 queen(8,2) rising(10) 1
 queen(8,2) falling(6) 1
 queen(8,3) queens 1
 queen(8,3) row(8) 1
 queen(8,3) column(3) 1
 queen(8,3) rising(11) 1
 queen(8,3) falling(5) 1
 queen(8,4) queens 1
 queen(8,4) row(8) 1
 queen(8,4) column(4) 1
 queen(8,4) rising(12) 1
 queen(8,4) falling(4) 1
 queen(8,5) queens 1
 queen(8,5) row(8) 1
 queen(8,5) column(5) 1
 queen(8,5) rising(13) 1
 queen(8,5) falling(3) 1
 queen(8,6) queens 1
 queen(8,6) row(8) 1
 queen(8,6) column(6) 1
 queen(8,6) rising(14) 1
 queen(8,6) falling(2) 1
 queen(8,7) queens 1
 queen(8,7) row(8) 1
 queen(8,7) column(7) 1
 queen(8,7) rising(15) 1
 queen(8,7) falling(1) 1
 queen(8,8) queens 1
 queen(8,8) row(8) 1
 queen(8,8) column(8) 1
 queen(8,8) falling(0) 1
 MARKER 'MARKER' 'INTEND'
RHS
 RHS row(1) 1
 RHS row(2) 1
 RHS row(3) 1
 RHS row(4) 1
 RHS row(5) 1
 RHS row(6) 1
 RHS row(7) 1
 RHS row(8) 1
 RHS column(1) 1
 RHS column(2) 1
 RHS column(3) 1
 RHS column(4) 1
 RHS column(5) 1
 RHS column(6) 1
 RHS column(7) 1
 RHS column(8) 1
 RHS rising(3) 1
 RHS rising(4) 1
 RHS rising(5) 1
 RHS rising(6) 1
 RHS rising(7) 1
 RHS rising(8) 1
 RHS rising(9) 1
 RHS rising(10) 1
 RHS rising(11) 1
 RHS rising(12) 1
 RHS rising(13) 1
 RHS rising(14) 1
 RHS rising(15) 1
 RHS falling(~6) 1
 RHS falling(~5) 1
 RHS falling(~4) 1
 RHS falling(~3) 1
 RHS falling(~2) 1
 RHS falling(~1) 1
 RHS falling(0) 1
 RHS falling(1) 1
 RHS falling(2) 1
 RHS falling(3) 1
 RHS falling(4) 1
 RHS falling(5) 1
 RHS falling(6) 1
BOUNDS
 BV BND queen(1,1)
 BV BND queen(1,2)
 BV BND queen(1,3)
 BV BND queen(1,4)
 BV BND queen(1,5)
 BV BND queen(1,6)
 BV BND queen(1,7)
 BV BND queen(1,8)
 BV BND queen(2,1)
 BV BND queen(2,2)
 BV BND queen(2,3)
 BV BND queen(2,4)
 BV BND queen(2,5)
 BV BND queen(2,6)
 BV BND queen(2,7)
 BV BND queen(2,8)
 BV BND queen(3,1)
 BV BND queen(3,2)
 BV BND queen(3,3)
 BV BND queen(3,4)
 BV BND queen(3,5)
 BV BND queen(3,6)
 BV BND queen(3,7)
 BV BND queen(3,8)
 BV BND queen(4,1)
 BV BND queen(4,2)
 BV BND queen(4,3)
 BV BND queen(4,4)
 BV BND queen(4,5)
 BV BND queen(4,6)
 BV BND queen(4,7)
 BV BND queen(4,8)
 BV BND queen(5,1)
 BV BND queen(5,2)
 BV BND queen(5,3)
 BV BND queen(5,4)
 BV BND queen(5,5)
 BV BND queen(5,6)
 BV BND queen(5,7)
 BV BND queen(5,8)
 BV BND queen(6,1)
 BV BND queen(6,2)
 BV BND queen(6,3)
 BV BND queen(6,4)
 BV BND queen(6,5)
 BV BND queen(6,6)
 BV BND queen(6,7)
 BV BND queen(6,8)
 BV BND queen(7,1)
 BV BND queen(7,2)
 BV BND queen(7,3)
 BV BND queen(7,4)
 BV BND queen(7,5)
 BV BND queen(7,6)
 BV BND queen(7,7)
 BV BND queen(7,8)
 BV BND queen(8,1)
 BV BND queen(8,2)
 BV BND queen(8,3)
 BV BND queen(8,4)
 BV BND queen(8,5)
 BV BND queen(8,6)
 BV BND queen(8,7)
 BV BND queen(8,8)
ENDATA
