\ model.opt, compiled by optc
Maximize
 queens: queen(1,1) + queen(1,2) + queen(1,3) + queen(1,4) + queen(1,5)
   + queen(1,6) + queen(1,7) + queen(1,8) + queen(2,1) + queen(2,2)
   + queen(2,3) + queen(2,4) + queen(2,5) + queen(2,6) + queen(2,7)
   + queen(2,8) + queen(3,1) + queen(3,2) + queen(3,3) + queen(3,4)
   + queen(3,5) + queen(3,6) + queen(3,7) + queen(3,8) + queen(4,1)
   + queen(4,2) + queen(4,3) + queen(4,4) + queen(4,5) + queen(4,6)
   + queen(4,7) + queen(4,8) + queen(5,1) + queen(5,2) + queen(5,3)
   + queen(5,4) + queen(5,5) + queen(5,6) + queen(5,7) + queen(5,8)
   + queen(6,1) + queen(6,2) + queen(6,3) + queen(6,4) + queen(6,5)
   + queen(6,6) + queen(6,7) + queen(6,8) + queen(7,1) + queen(7,2)
   + queen(7,3) + queen(7,4) + queen(7,5) + queen(7,6) + queen(7,7)
   + queen(7,8) + queen(8,1) + queen(8,2) + queen(8,3) + queen(8,4)
   + queen(8,5) + queen(8,6) + queen(8,7) + queen(8,8)
Subject To
 row(1): queen(1,1) + queen(1,2) + queen(1,3) + queen(1,4) + queen(1,5)
   + queen(1,6) + queen(1,7) + queen(1,8) <= 1
 row(2): queen(2,1) + queen(2,2) + queen(2,3) + queen(2,4) + queen(2,5)
   + queen(2,6) + queen(2,7) + queen(2,8) <= 1
 row(3): queen(3,1) + queen(3,2) + queen(3,3) + queen(3,4) + queen(3,5)
   + queen(3,6) + queen(3,7) + queen(3,8) <= 1
 row(4): queen(4,1) + queen(4,2) + queen(4,3) + queen(4,4) + queen(4,5)
   + queen(4,6) + queen(4,7) + queen(4,8) <= 1
 row(5): queen(5,1) + queen(5,2) + queen(5,3) + queen(5,4) + queen(5,5)
   + queen(5,6) + queen(5,7) + queen(5,8) <= 1
 row(6): queen(6,1) + queen(6,2) + queen(6,3) + queen(6,4) + queen(6,5)
   + queen(6,6) + queen(6,7) + queen(6,8) <= 1
 row(7): queen(7,1) + queen(7,2) + queen(7,3) + queen(7,4) + queen(7,5)
   + queen(7,6) + queen(7,7) + queen(7,8) <= 1
 row(8): queen(8,1) + queen(8,2) + queen(8,3) + queen(8,4) + queen(8,5)
   + queen(8,6) + queen(8,7) + queen(8,8) <= 1
 column(1): queen(1,1) + queen(2,1) + queen(3,1) + queen(4,1) + queen(5,1)
   + queen(6,1) + queen(7,1) + queen(8,1) <= 1
 column(2): queen(1,2) + queen(2,2) + queen(3,2) + queen(4,2) + queen(5,2)
   + queen(6,2) + queen(7,2) + queen(8,2) <= 1
 column(3): queen(1,3) + queen(2,3) + queen(3,3) + queen(4,3) + queen(5,3)
   + queen(6,3) + queen(7,3) + queen(8,3) <= 1
 column(4): queen(1,4) + queen(2,4) + queen(3,4) + queen(4,4) + queen(5,4)
   + queen(6,4) + queen(7,4) + queen(8,4) <= 1
 column(5): queen(1,5) + queen(2,5) + queen(3,5) + queen(4,5) + queen(5,5)
   + queen(6,5) + queen(7,5) + queen(8,5) <= 1
 column(6): queen(1,6) + queen(2,6) + queen(3,6) + queen(4,6) + queen(5,6)
   + queen(6,6) + queen(7,6) + queen(8,6) <= 1
 column(7): queen(1,7) + queen(2,7) + queen(3,7) + queen(4,7) + queen(5,7)
   + queen(6,7) + queen(7,7) + queen(8,7) <= 1
 column(8): queen(1,8) + queen(2,8) + queen(3,8) + queen(4,8) + queen(5,8)
   + queen(6,8) + queen(7,8) + queen(8,8) <= 1
 rising(3): queen(1,2) + queen(2,1) <= 1
 rising(4): queen(1,3) + queen(2,2) + queen(3,1) <= 1
 rising(5): queen(1,4) + queen(2,3) + queen(3,2) + queen(4,1) <= 1
 rising(6): queen(1,5) + queen(2,4) + queen(3,3) + queen(4,2) + queen(5,1) <= 1
 rising(7): queen(1,6) + queen(2,5) + queen(3,4) + queen(4,3) + queen(5,2)
   + queen(6,1) <= 1
 rising(8): queen(1,7) + queen(2,6) + queen(3,5) + queen(4,4) + queen(5,3)
   + queen(6,2) + queen(7,1) <= 1
 rising(9): queen(1,8) + queen(2,7) + queen(3,6) + queen(4,5) + queen(5,4)
   + queen(6,3) + queen(7,2) + queen(8,1) <= 1
 rising(10): queen(2,8) + queen(3,7) + queen(4,6) + queen(5,5) + queen(6,4)
   + queen(7,3) + queen(8,2) <= 1
 rising(11): queen(3,8) + queen(4,7) + queen(5,6) + queen(6,5) + queen(7,4)
   + queen(8,3) <= 1
 rising(12): queen(4,8) + queen(5,7) + queen(6,6) + queen(7,5) + queen(8,4) <= 1
 rising(13): queen(5,8) + queen(6,7) + queen(7,6) + queen(8,5) <= 1
 rising(14): queen(6,8) + queen(7,7) + queen(8,6) <= 1
 rising(15): queen(7,8) + queen(8,7) <= 1
 falling(~6): queen(1,7) + queen(2,8) <= 1
 falling(~5): queen(1,6) + queen(2,7) + queen(3,8) <= 1
 falling(~4): queen(1,5) + queen(2,6) + queen(3,7) + queen(4,8) <= 1
 falling(~3): queen(1,4) + queen(2,5) + queen(3,6) + queen(4,7) + queen(5,8) <= 1
 falling(~2): queen(1,3) + queen(2,4) + queen(3,5) + queen(4,6) + queen(5,7)
   + queen(6,8) <= 1
 falling(~1): queen(1,2) + queen(2,3) + queen(3,4) + queen(4,5) + queen(5,6)
   + queen(6,7) + queen(7,8) <= 1
 falling(0): queen(1,1) + queen(2,2) + queen(3,3) + queen(4,4) + queen(5,5)
   + queen(6,6) + queen(7,7) + queen(8,8) <= 1
 falling(1): queen(2,1) + queen(3,2) + queen(4,3) + queen(5,4) + queen(6,5)
   + queen(7,6) + queen(8,7) <= 1
 falling(2): queen(3,1) + queen(4,2) + queen(5,3) + queen(6,4) + queen(7,5)
   + queen(8,6) <= 1
 falling(3): queen(4,1) + queen(5,2) + queen(6,3) + queen(7,4) + queen(8,5) <= 1
 falling(4): queen(5,1) + queen(6,2) + queen(7,3) + queen(8,4) <= 1
 falling(5): queen(6,1) + queen(7,2) + queen(8,3) <= 1
 falling(6): queen(7,1) + queen(8,2) <= 1
Binaries
 queen(1,1)
 queen(1,2)
 queen(1,3)
 queen(1,4)
 queen(1,5)
 queen(1,6)
 queen(1,7)
 queen(1,8)
 queen(2,1)
 queen(2,2)
 queen(2,3)
 queen(2,4)
 queen(2,5)
 queen(2,6)
 queen(2,7)
 queen(2,8)
 queen(3,1)
 queen(3,2)
 queen(3,3)
 queen(3,4)
 queen(3,5)
 queen(3,6)
 queen(3,7)
 queen(3,8)
 queen(4,1)
 queen(4,2)
 queen(4,3)
 queen(4,4)
 queen(4,5)
 queen(4,6)
 queen(4,7)
 queen(4,8)
 queen(5,1)
 queen(5,2)
 queen(5,3)
 queen(5,4)
 queen(5,5)
 queen(5,6)
 queen(5,7)
 queen(5,8)
 queen(6,1)
 queen(6,2)
 queen(6,3)
 queen(6,4)
 queen(6,5)
 queen(6,6)
 queen(6,7)
 queen(6,8)
 queen(7,1)
 queen(7,2)
 queen(7,3)
 queen(7,4)
 queen(7,5)
 queen(7,6)
 queen(7,7)
 queen(7,8)
 queen(8,1)
 queen(8,2)
 queen(8,3)
 queen(8,4)
 queen(8,5)
 queen(8,6)
 queen(8,7)
 queen(8,8)
End
