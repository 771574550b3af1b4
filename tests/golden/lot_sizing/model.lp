\ model.opt, compiled by optc
Minimize
 cost: 120 run(1) + 1.5 stock(1) + 120 run(2) + 1.5 stock(2) + 120 run(3)
   + 1.5 stock(3) + 120 run(4) + 1.5 stock(4) + 120 run(5) + 1.5 stock(5)
   + 120 run(6) + 1.5 stock(6) + 120 run(7) + 1.5 stock(7) + 120 run(8)
   + 1.5 stock(8)
Subject To
 balance(1): make(1) - stock(1) = 25
 balance(2): stock(1) + make(2) - stock(2) = 25
 balance(3): stock(2) + make(3) - stock(3) = 60
 balance(4): stock(3) + make(4) - stock(4) = 10
 balance(5): stock(4) + make(5) - stock(5) = 75
 balance(6): stock(5) + make(6) - stock(6) = 50
 balance(7): stock(6) + make(7) - stock(7) = 20
 balance(8): stock(7) + make(8) - stock(8) = 45
 only_in_a_run(1): make(1) - 110 run(1) <= 0
 only_in_a_run(2): make(2) - 110 run(2) <= 0
 only_in_a_run(3): make(3) - 110 run(3) <= 0
 only_in_a_run(4): make(4) - 110 run(4) <= 0
 only_in_a_run(5): make(5) - 110 run(5) <= 0
 only_in_a_run(6): make(6) - 110 run(6) <= 0
 only_in_a_run(7): make(7) - 110 run(7) <= 0
 only_in_a_run(8): make(8) - 110 run(8) <= 0
Binaries
 run(1)
 run(2)
 run(3)
 run(4)
 run(5)
 run(6)
 run(7)
 run(8)
End
