NAME model.opt FREE
ROWS
 N          cost
 G _enough
 L worth_sending.part1(Acme)
 L worth_sending.part1(Bolt)
 L worth_sending.part1(Crane)
 L worth_sending.part1_2(Acme)
 L worth_sending.part1_2(Bolt)
 L worth_sending.part1_2(Crane)
 E cost.at(1)
 E cost.at(2)
 E cost.at(3)
 E cost.value(1)
 E cost.value(2)
 E cost.value(3)
 L cost.filled(1)
 L cost.filled(2)
 L cost.filled(3)
 L cost.filled(4)
 L cost.filled(5)
 L cost.filled(6)
 L cost.in_order(1)
 L cost.in_order(2)
 L cost.in_order(3)
 L cost.in_order(4)
 L cost.in_order(5)
 L cost.in_order(6)
 L cost.domain(1)
 L cost.domain(2)
 L cost.domain(3)
COLUMNS
 buy(Acme) _enough 1
 buy(Acme) worth_sending.part1(Acme) -1
 buy(Acme) worth_sending.part1_2(Acme) 1
 buy(Acme) cost.at(1) 1
 buy(Acme) cost.domain(1) 1
 buy(Bolt) _enough 1
 buy(Bolt) worth_sending.part1(Bolt) -1
 buy(Bolt) worth_sending.part1_2(Bolt) 1
 buy(Bolt) cost.at(2) 1
 buy(Bolt) cost.domain(2) 1
 buy(Crane) _enough 1
 buy(Crane) worth_sending.part1(Crane) -1
 buy(Crane) worth_sending.part1_2(Crane) 1
 buy(Crane) cost.at(3) 1
 buy(Crane) cost.domain(3) 1
 MARKER 'MARKER' 'INTORG'
 worth_sending.switch(1) worth_sending.part1(Acme) -20
 worth_sending.switch(1) worth_sending.part1_2(Acme) 100
 worth_sending.switch(2) worth_sending.part1(Bolt) -35
 worth_sending.switch(2) worth_sending.part1_2(Bolt) 90
 worth_sending.switch(3) worth_sending.part1(Crane) -25
 worth_sending.switch(3) worth_sending.part1_2(Crane) 80
 MARKER 'MARKER' 'INTEND'
 cost.piecewise(1) cost 1
 cost.piecewise(1) cost.value(1) 1
 cost.piecewise(2) cost 1
 cost.piecewise(2) cost.value(2) 1
 cost.piecewise(3) cost 1
 cost.piecewise(3) cost.value(3) 1
 cost.fill(1) cost.at(1) -30
 cost.fill(1) cost.value(1) -330
 cost.fill(1) cost.filled(1) -1
 cost.fill(2) cost.at(1) -30
 cost.fill(2) cost.value(1) -270
 cost.fill(2) cost.filled(2) -1
 cost.fill(2) cost.in_order(1) 1
 cost.fill(3) cost.at(1) -40
 cost.fill(3) cost.value(1) -240
 cost.fill(3) cost.in_order(2) 1
 cost.fill(4) cost.at(2) -40
 cost.fill(4) cost.value(2) -380
 cost.fill(4) cost.filled(3) -1
 cost.fill(5) cost.at(2) -30
 cost.fill(5) cost.value(2) -255
 cost.fill(5) cost.filled(4) -1
 cost.fill(5) cost.in_order(3) 1
 cost.fill(6) cost.at(2) -20
 cost.fill(6) cost.value(2) -150
 cost.fill(6) cost.in_order(4) 1
 cost.fill(7) cost.at(3) -20
 cost.fill(7) cost.value(3) -240
 cost.fill(7) cost.filled(5) -1
 cost.fill(8) cost.at(3) -30
 cost.fill(8) cost.value(3) -270
 cost.fill(8) cost.filled(6) -1
 cost.fill(8) cost.in_order(5) 1
 cost.fill(9) cost.at(3) -30
 cost.fill(9) cost.value(3) -180
 cost.fill(9) cost.in_order(6) 1
 MARKER 'MARKER' 'INTORG'
 cost.full(1) cost.filled(1) 1
 cost.full(1) cost.in_order(1) -1
 cost.full(2) cost.filled(2) 1
 cost.full(2) cost.in_order(2) -1
 cost.full(3) cost.filled(3) 1
 cost.full(3) cost.in_order(3) -1
 cost.full(4) cost.filled(4) 1
 cost.full(4) cost.in_order(4) -1
 cost.full(5) cost.filled(5) 1
 cost.full(5) cost.in_order(5) -1
 cost.full(6) cost.filled(6) 1
 cost.full(6) cost.in_order(6) -1
 MARKER 'MARKER' 'INTEND'
RHS
 RHS _enough 130
 RHS worth_sending.part1(Acme) -20
 RHS worth_sending.part1(Bolt) -35
 RHS worth_sending.part1(Crane) -25
 RHS worth_sending.part1_2(Acme) 100
 RHS worth_sending.part1_2(Bolt) 90
 RHS worth_sending.part1_2(Crane) 80
 RHS cost.domain(1) 100
 RHS cost.domain(2) 90
 RHS cost.domain(3) 80
BOUNDS
 BV BND worth_sending.switch(1)
 BV BND worth_sending.switch(2)
 BV BND worth_sending.switch(3)
 UP BND cost.piecewise(1) 840
 UP BND cost.piecewise(2) 785
 UP BND cost.piecewise(3) 690
 UP BND cost.fill(1) 1
 UP BND cost.fill(2) 1
 UP BND cost.fill(3) 1
 UP BND cost.fill(4) 1
 UP BND cost.fill(5) 1
 UP BND cost.fill(6) 1
 UP BND cost.fill(7) 1
 UP BND cost.fill(8) 1
 UP BND cost.fill(9) 1
 BV BND cost.full(1)
 BV BND cost.full(2)
 BV BND cost.full(3)
 BV BND cost.full(4)
 BV BND cost.full(5)
 BV BND cost.full(6)
ENDATA
