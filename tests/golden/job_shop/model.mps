NAME model.opt FREE
ROWS
 N          makespan
 G in_order(axle,2)
 G in_order(axle,3)
 G in_order(gear,2)
 G in_order(gear,3)
 G in_order(shaft,2)
 G in_order(shaft,3)
 G in_order(valve,2)
 G in_order(valve,3)
 L one_at_a_time.part1(axle,1,gear,2)
 L one_at_a_time.part1(axle,1,shaft,1)
 L one_at_a_time.part1(axle,1,valve,3)
 L one_at_a_time.part1(axle,2,gear,1)
 L one_at_a_time.part1(axle,2,shaft,3)
 L one_at_a_time.part1(axle,2,valve,2)
 L one_at_a_time.part1(axle,3,gear,3)
 L one_at_a_time.part1(axle,3,shaft,2)
 L one_at_a_time.part1(axle,3,valve,1)
 L one_at_a_time.part1(gear,1,shaft,3)
 L one_at_a_time.part1(gear,1,valve,2)
 L one_at_a_time.part1(gear,2,shaft,1)
 L one_at_a_time.part1(gear,2,valve,3)
 L one_at_a_time.part1(gear,3,shaft,2)
 L one_at_a_time.part1(gear,3,valve,1)
 L one_at_a_time.part1(shaft,1,valve,3)
 L one_at_a_time.part1(shaft,2,valve,1)
 L one_at_a_time.part1(shaft,3,valve,2)
 L one_at_a_time.part1_2(axle,1,gear,2)
 L one_at_a_time.part1_2(axle,1,shaft,1)
 L one_at_a_time.part1_2(axle,1,valve,3)
 L one_at_a_time.part1_2(axle,2,gear,1)
 L one_at_a_time.part1_2(axle,2,shaft,3)
 L one_at_a_time.part1_2(axle,2,valve,2)
 L one_at_a_time.part1_2(axle,3,gear,3)
 L one_at_a_time.part1_2(axle,3,shaft,2)
 L one_at_a_time.part1_2(axle,3,valve,1)
 L one_at_a_time.part1_2(gear,1,shaft,3)
 L one_at_a_time.part1_2(gear,1,valve,2)
 L one_at_a_time.part1_2(gear,2,shaft,1)
 L one_at_a_time.part1_2(gear,2,valve,3)
 L one_at_a_time.part1_2(gear,3,shaft,2)
 L one_at_a_time.part1_2(gear,3,valve,1)
 L one_at_a_time.part1_2(shaft,1,valve,3)
 L one_at_a_time.part1_2(shaft,2,valve,1)
 L one_at_a_time.part1_2(shaft,3,valve,2)
 G makespan.above(1)
 G makespan.above(2)
 G makespan.above(3)
 G makespan.above(4)
COLUMNS
 start(axle,1) in_order(axle,2) -1
 start(axle,1) one_at_a_time.part1(axle,1,gear,2) -1
 start(axle,1) one_at_a_time.part1(axle,1,shaft,1) -1
 start(axle,1) one_at_a_time.part1(axle,1,valve,3) -1
 start(axle,1) one_at_a_time.part1_2(axle,1,gear,2) 1
 start(axle,1) one_at_a_time.part1_2(axle,1,shaft,1) 1
 start(axle,1) one_at_a_time.part1_2(axle,1,valve,3) 1
 start(axle,2) in_order(axle,2) 1
 start(axle,2) in_order(axle,3) -1
 start(axle,2) one_at_a_time.part1(axle,2,gear,1) -1
 start(axle,2) one_at_a_time.part1(axle,2,shaft,3) -1
 start(axle,2) one_at_a_time.part1(axle,2,valve,2) -1
 start(axle,2) one_at_a_time.part1_2(axle,2,gear,1) 1
 start(axle,2) one_at_a_time.part1_2(axle,2,shaft,3) 1
 start(axle,2) one_at_a_time.part1_2(axle,2,valve,2) 1
 start(axle,3) in_order(axle,3) 1
 start(axle,3) one_at_a_time.part1(axle,3,gear,3) -1
 start(axle,3) one_at_a_time.part1(axle,3,shaft,2) -1
 start(axle,3) one_at_a_time.part1(axle,3,valve,1) -1
 start(axle,3) one_at_a_time.part1_2(axle,3,gear,3) 1
 start(axle,3) one_at_a_time.part1_2(axle,3,shaft,2) 1
 start(axle,3) one_at_a_time.part1_2(axle,3,valve,1) 1
 start(axle,3) makespan.above(1) -1
 start(gear,1) in_order(gear,2) -1
 start(gear,1) one_at_a_time.part1(axle,2,gear,1) 1
 start(gear,1) one_at_a_time.part1(gear,1,shaft,3) -1
 start(gear,1) one_at_a_time.part1(gear,1,valve,2) -1
 start(gear,1) one_at_a_time.part1_2(axle,2,gear,1) -1
 start(gear,1) one_at_a_time.part1_2(gear,1,shaft,3) 1
 start(gear,1) one_at_a_time.part1_2(gear,1,valve,2) 1
 start(gear,2) in_order(gear,2) 1
 start(gear,2) in_order(gear,3) -1
 start(gear,2) one_at_a_time.part1(axle,1,gear,2) 1
 start(gear,2) one_at_a_time.part1(gear,2,shaft,1) -1
 start(gear,2) one_at_a_time.part1(gear,2,valve,3) -1
 start(gear,2) one_at_a_time.part1_2(axle,1,gear,2) -1
 start(gear,2) one_at_a_time.part1_2(gear,2,shaft,1) 1
 start(gear,2) one_at_a_time.part1_2(gear,2,valve,3) 1
 start(gear,3) in_order(gear,3) 1
 start(gear,3) one_at_a_time.part1(axle,3,gear,3) 1
 start(gear,3) one_at_a_time.part1(gear,3,shaft,2) -1
 start(gear,3) one_at_a_time.part1(gear,3,valve,1) -1
 start(gear,3) one_at_a_time.part1_2(axle,3,gear,3) -1
 start(gear,3) one_at_a_time.part1_2(gear,3,shaft,2) 1
 start(gear,3) one_at_a_time.part1_2(gear,3,valve,1) 1
 start(gear,3) makespan.above(2) -1
 start(shaft,1) in_order(shaft,2) -1
 start(shaft,1) one_at_a_time.part1(axle,1,shaft,1) 1
 start(shaft,1) one_at_a_time.part1(gear,2,shaft,1) 1
 start(shaft,1) one_at_a_time.part1(shaft,1,valve,3) -1
 start(shaft,1) one_at_a_time.part1_2(axle,1,shaft,1) -1
 start(shaft,1) one_at_a_time.part1_2(gear,2,shaft,1) -1
 start(shaft,1) one_at_a_time.part1_2(shaft,1,valve,3) 1
 start(shaft,2) in_order(shaft,2) 1
 start(shaft,2) in_order(shaft,3) -1
 start(shaft,2) one_at_a_time.part1(axle,3,shaft,2) 1
 start(shaft,2) one_at_a_time.part1(gear,3,shaft,2) 1
 start(shaft,2) one_at_a_time.part1(shaft,2,valve,1) -1
 start(shaft,2) one_at_a_time.part1_2(axle,3,shaft,2) -1
 start(shaft,2) one_at_a_time.part1_2(gear,3,shaft,2) -1
 start(shaft,2) one_at_a_time.part1_2(shaft,2,valve,1) 1
 start(shaft,3) in_order(shaft,3) 1
 start(shaft,3) one_at_a_time.part1(axle,2,shaft,3) 1
 start(shaft,3) one_at_a_time.part1(gear,1,shaft,3) 1
 start(shaft,3) one_at_a_time.part1(shaft,3,valve,2) -1
 start(shaft,3) one_at_a_time.part1_2(axle,2,shaft,3) -1
 start(shaft,3) one_at_a_time.part1_2(gear,1,shaft,3) -1
 start(shaft,3) one_at_a_time.part1_2(shaft,3,valve,2) 1
 start(shaft,3) makespan.above(3) -1
 start(valve,1) in_order(valve,2) -1
 start(valve,1) one_at_a_time.part1(axle,3,valve,1) 1
 start(valve,1) one_at_a_time.part1(gear,3,valve,1) 1
 start(valve,1) one_at_a_time.part1(shaft,2,valve,1) 1
 start(valve,1) one_at_a_time.part1_2(axle,3,valve,1) -1
 start(valve,1) one_at_a_time.part1_2(gear,3,valve,1) -1
 start(valve,1) one_at_a_time.part1_2(shaft,2,valve,1) -1
 start(valve,2) in_order(valve,2) 1
 start(valve,2) in_order(valve,3) -1
 start(valve,2) one_at_a_time.part1(axle,2,valve,2) 1
 start(valve,2) one_at_a_time.part1(gear,1,valve,2) 1
 start(valve,2) one_at_a_time.part1(shaft,3,valve,2) 1
 start(valve,2) one_at_a_time.part1_2(axle,2,valve,2) -1
 start(valve,2) one_at_a_time.part1_2(gear,1,valve,2) -1
 start(valve,2) one_at_a_time.part1_2(shaft,3,valve,2) -1
 start(valve,3) in_order(valve,3) 1
 start(valve,3) one_at_a_time.part1(axle,1,valve,3) 1
 start(valve,3) one_at_a_time.part1(gear,2,valve,3) 1
 start(valve,3) one_at_a_time.part1(shaft,1,valve,3) 1
 start(valve,3) one_at_a_time.part1_2(axle,1,valve,3) -1
 start(valve,3) one_at_a_time.part1_2(gear,2,valve,3) -1
 start(valve,3) one_at_a_time.part1_2(shaft,1,valve,3) -1
 start(valve,3) makespan.above(4) -1
 MARKER 'MARKER' 'INTORG'
 one_at_a_time.switch(1) one_at_a_time.part1(axle,1,gear,2) -51
 one_at_a_time.switch(1) one_at_a_time.part1_2(axle,1,gear,2) 42
 one_at_a_time.switch(2) one_at_a_time.part1(axle,1,shaft,1) -45
 one_at_a_time.switch(2) one_at_a_time.part1_2(axle,1,shaft,1) 48
 one_at_a_time.switch(3) one_at_a_time.part1(axle,1,valve,3) -55
 one_at_a_time.switch(3) one_at_a_time.part1_2(axle,1,valve,3) 38
 one_at_a_time.switch(4) one_at_a_time.part1(axle,2,gear,1) -44
 one_at_a_time.switch(4) one_at_a_time.part1_2(axle,2,gear,1) 51
 one_at_a_time.switch(5) one_at_a_time.part1(axle,2,shaft,3) -48
 one_at_a_time.switch(5) one_at_a_time.part1_2(axle,2,shaft,3) 41
 one_at_a_time.switch(6) one_at_a_time.part1(axle,2,valve,2) -46
 one_at_a_time.switch(6) one_at_a_time.part1_2(axle,2,valve,2) 48
 one_at_a_time.switch(7) one_at_a_time.part1(axle,3,gear,3) -48
 one_at_a_time.switch(7) one_at_a_time.part1_2(axle,3,gear,3) 47
 one_at_a_time.switch(8) one_at_a_time.part1(axle,3,shaft,2) -43
 one_at_a_time.switch(8) one_at_a_time.part1_2(axle,3,shaft,2) 51
 one_at_a_time.switch(9) one_at_a_time.part1(axle,3,valve,1) -36
 one_at_a_time.switch(9) one_at_a_time.part1_2(axle,3,valve,1) 55
 one_at_a_time.switch(10) one_at_a_time.part1(gear,1,shaft,3) -53
 one_at_a_time.switch(10) one_at_a_time.part1_2(gear,1,shaft,3) 39
 one_at_a_time.switch(11) one_at_a_time.part1(gear,1,valve,2) -51
 one_at_a_time.switch(11) one_at_a_time.part1_2(gear,1,valve,2) 46
 one_at_a_time.switch(12) one_at_a_time.part1(gear,2,shaft,1) -39
 one_at_a_time.switch(12) one_at_a_time.part1_2(gear,2,shaft,1) 51
 one_at_a_time.switch(13) one_at_a_time.part1(gear,2,valve,3) -49
 one_at_a_time.switch(13) one_at_a_time.part1_2(gear,2,valve,3) 41
 one_at_a_time.switch(14) one_at_a_time.part1(gear,3,shaft,2) -43
 one_at_a_time.switch(14) one_at_a_time.part1_2(gear,3,shaft,2) 52
 one_at_a_time.switch(15) one_at_a_time.part1(gear,3,valve,1) -36
 one_at_a_time.switch(15) one_at_a_time.part1_2(gear,3,valve,1) 56
 one_at_a_time.switch(16) one_at_a_time.part1(shaft,1,valve,3) -55
 one_at_a_time.switch(16) one_at_a_time.part1_2(shaft,1,valve,3) 35
 one_at_a_time.switch(17) one_at_a_time.part1(shaft,2,valve,1) -40
 one_at_a_time.switch(17) one_at_a_time.part1_2(shaft,2,valve,1) 51
 one_at_a_time.switch(18) one_at_a_time.part1(shaft,3,valve,2) -41
 one_at_a_time.switch(18) one_at_a_time.part1_2(shaft,3,valve,2) 50
 MARKER 'MARKER' 'INTEND'
 makespan.max(1) makespan 1
 makespan.max(1) makespan.above(1) 1
 makespan.max(1) makespan.above(2) 1
 makespan.max(1) makespan.above(3) 1
 makespan.max(1) makespan.above(4) 1
RHS
 RHS in_order(axle,2) 5
 RHS in_order(axle,3) 3
 RHS in_order(gear,2) 6
 RHS in_order(gear,3) 2
 RHS in_order(shaft,2) 4
 RHS in_order(shaft,3) 6
 RHS in_order(valve,2) 3
 RHS in_order(valve,3) 7
 RHS one_at_a_time.part1(axle,1,gear,2) -2
 RHS one_at_a_time.part1(axle,1,shaft,1) -4
 RHS one_at_a_time.part1(axle,1,valve,3) -4
 RHS one_at_a_time.part1(axle,2,gear,1) -6
 RHS one_at_a_time.part1(axle,2,shaft,3) -2
 RHS one_at_a_time.part1(axle,2,valve,2) -7
 RHS one_at_a_time.part1(axle,3,gear,3) -5
 RHS one_at_a_time.part1(axle,3,shaft,2) -6
 RHS one_at_a_time.part1(axle,3,valve,1) -3
 RHS one_at_a_time.part1(gear,1,shaft,3) -2
 RHS one_at_a_time.part1(gear,1,valve,2) -7
 RHS one_at_a_time.part1(gear,2,shaft,1) -4
 RHS one_at_a_time.part1(gear,2,valve,3) -4
 RHS one_at_a_time.part1(gear,3,shaft,2) -6
 RHS one_at_a_time.part1(gear,3,valve,1) -3
 RHS one_at_a_time.part1(shaft,1,valve,3) -4
 RHS one_at_a_time.part1(shaft,2,valve,1) -3
 RHS one_at_a_time.part1(shaft,3,valve,2) -7
 RHS one_at_a_time.part1_2(axle,1,gear,2) 37
 RHS one_at_a_time.part1_2(axle,1,shaft,1) 43
 RHS one_at_a_time.part1_2(axle,1,valve,3) 33
 RHS one_at_a_time.part1_2(axle,2,gear,1) 48
 RHS one_at_a_time.part1_2(axle,2,shaft,3) 38
 RHS one_at_a_time.part1_2(axle,2,valve,2) 45
 RHS one_at_a_time.part1_2(axle,3,gear,3) 43
 RHS one_at_a_time.part1_2(axle,3,shaft,2) 47
 RHS one_at_a_time.part1_2(axle,3,valve,1) 51
 RHS one_at_a_time.part1_2(gear,1,shaft,3) 33
 RHS one_at_a_time.part1_2(gear,1,valve,2) 40
 RHS one_at_a_time.part1_2(gear,2,shaft,1) 49
 RHS one_at_a_time.part1_2(gear,2,valve,3) 39
 RHS one_at_a_time.part1_2(gear,3,shaft,2) 47
 RHS one_at_a_time.part1_2(gear,3,valve,1) 51
 RHS one_at_a_time.part1_2(shaft,1,valve,3) 31
 RHS one_at_a_time.part1_2(shaft,2,valve,1) 45
 RHS one_at_a_time.part1_2(shaft,3,valve,2) 48
 RHS makespan.above(1) 4
 RHS makespan.above(2) 5
 RHS makespan.above(3) 2
 RHS makespan.above(4) 4
BOUNDS
 UP BND start(axle,1) 51
 UP BND start(axle,2) 51
 UP BND start(axle,3) 51
 UP BND start(gear,1) 51
 UP BND start(gear,2) 51
 UP BND start(gear,3) 51
 UP BND start(shaft,1) 51
 UP BND start(shaft,2) 51
 UP BND start(shaft,3) 51
 UP BND start(valve,1) 51
 UP BND start(valve,2) 51
 UP BND start(valve,3) 51
 BV BND one_at_a_time.switch(1)
 BV BND one_at_a_time.switch(2)
 BV BND one_at_a_time.switch(3)
 BV BND one_at_a_time.switch(4)
 BV BND one_at_a_time.switch(5)
 BV BND one_at_a_time.switch(6)
 BV BND one_at_a_time.switch(7)
 BV BND one_at_a_time.switch(8)
 BV BND one_at_a_time.switch(9)
 BV BND one_at_a_time.switch(10)
 BV BND one_at_a_time.switch(11)
 BV BND one_at_a_time.switch(12)
 BV BND one_at_a_time.switch(13)
 BV BND one_at_a_time.switch(14)
 BV BND one_at_a_time.switch(15)
 BV BND one_at_a_time.switch(16)
 BV BND one_at_a_time.switch(17)
 BV BND one_at_a_time.switch(18)
 LO BND makespan.max(1) 14
 UP BND makespan.max(1) 56
ENDATA
