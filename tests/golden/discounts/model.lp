\ model.opt, compiled by optc
Minimize
 cost: cost.piecewise(1) + cost.piecewise(2) + cost.piecewise(3)
Subject To
 _enough: buy(Acme) + buy(Bolt) + buy(Crane) >= 130
 worth_sending.part1(Acme): - buy(Acme) - 20 worth_sending.switch(1) <= -20
 worth_sending.part1(Bolt): - buy(Bolt) - 35 worth_sending.switch(2) <= -35
 worth_sending.part1(Crane): - buy(Crane) - 25 worth_sending.switch(3) <= -25
 worth_sending.part1_2(Acme): buy(Acme) + 100 worth_sending.switch(1) <= 100
 worth_sending.part1_2(Bolt): buy(Bolt) + 90 worth_sending.switch(2) <= 90
 worth_sending.part1_2(Crane): buy(Crane) + 80 worth_sending.switch(3) <= 80
 cost.at(1): buy(Acme) - 30 cost.fill(1) - 30 cost.fill(2)
   - 40 cost.fill(3) = 0
 cost.at(2): buy(Bolt) - 40 cost.fill(4) - 30 cost.fill(5)
   - 20 cost.fill(6) = 0
 cost.at(3): buy(Crane) - 20 cost.fill(7) - 30 cost.fill(8)
   - 30 cost.fill(9) = 0
 cost.value(1): cost.piecewise(1) - 330 cost.fill(1) - 270 cost.fill(2)
   - 240 cost.fill(3) = 0
 cost.value(2): cost.piecewise(2) - 380 cost.fill(4) - 255 cost.fill(5)
   - 150 cost.fill(6) = 0
 cost.value(3): cost.piecewise(3) - 240 cost.fill(7) - 270 cost.fill(8)
   - 180 cost.fill(9) = 0
 cost.filled(1): cost.full(1) - cost.fill(1) <= 0
 cost.filled(2): cost.full(2) - cost.fill(2) <= 0
 cost.filled(3): cost.full(3) - cost.fill(4) <= 0
 cost.filled(4): cost.full(4) - cost.fill(5) <= 0
 cost.filled(5): cost.full(5) - cost.fill(7) <= 0
 cost.filled(6): cost.full(6) - cost.fill(8) <= 0
 cost.in_order(1): cost.fill(2) - cost.full(1) <= 0
 cost.in_order(2): cost.fill(3) - cost.full(2) <= 0
 cost.in_order(3): cost.fill(5) - cost.full(3) <= 0
 cost.in_order(4): cost.fill(6) - cost.full(4) <= 0
 cost.in_order(5): cost.fill(8) - cost.full(5) <= 0
 cost.in_order(6): cost.fill(9) - cost.full(6) <= 0
 cost.domain(1): buy(Acme) <= 100
 cost.domain(2): buy(Bolt) <= 90
 cost.domain(3): buy(Crane) <= 80
Bounds
 0 <= cost.piecewise(1) <= 840
 0 <= cost.piecewise(2) <= 785
 0 <= cost.piecewise(3) <= 690
 0 <= cost.fill(1) <= 1
 0 <= cost.fill(2) <= 1
 0 <= cost.fill(3) <= 1
 0 <= cost.fill(4) <= 1
 0 <= cost.fill(5) <= 1
 0 <= cost.fill(6) <= 1
 0 <= cost.fill(7) <= 1
 0 <= cost.fill(8) <= 1
 0 <= cost.fill(9) <= 1
Binaries
 worth_sending.switch(1)
 worth_sending.switch(2)
 worth_sending.switch(3)
 cost.full(1)
 cost.full(2)
 cost.full(3)
 cost.full(4)
 cost.full(5)
 cost.full(6)
End
