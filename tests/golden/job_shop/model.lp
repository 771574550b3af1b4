\ model.opt, compiled by optc
Minimize
 makespan: makespan.max(1)
Subject To
 in_order(axle,2): start(axle,2) - start(axle,1) >= 5
 in_order(axle,3): start(axle,3) - start(axle,2) >= 3
 in_order(gear,2): start(gear,2) - start(gear,1) >= 6
 in_order(gear,3): start(gear,3) - start(gear,2) >= 2
 in_order(shaft,2): start(shaft,2) - start(shaft,1) >= 4
 in_order(shaft,3): start(shaft,3) - start(shaft,2) >= 6
 in_order(valve,2): start(valve,2) - start(valve,1) >= 3
 in_order(valve,3): start(valve,3) - start(valve,2) >= 7
 one_at_a_time.part1(axle,1,gear,2): start(gear,2) - start(axle,1) - 51 one_at_a_time.switch(1) <= -2
 one_at_a_time.part1(axle,1,shaft,1): start(shaft,1) - start(axle,1) - 45 one_at_a_time.switch(2) <= -4
 one_at_a_time.part1(axle,1,valve,3): start(valve,3) - start(axle,1) - 55 one_at_a_time.switch(3) <= -4
 one_at_a_time.part1(axle,2,gear,1): start(gear,1) - start(axle,2) - 44 one_at_a_time.switch(4) <= -6
 one_at_a_time.part1(axle,2,shaft,3): start(shaft,3) - start(axle,2) - 48 one_at_a_time.switch(5) <= -2
 one_at_a_time.part1(axle,2,valve,2): start(valve,2) - start(axle,2) - 46 one_at_a_time.switch(6) <= -7
 one_at_a_time.part1(axle,3,gear,3): start(gear,3) - start(axle,3) - 48 one_at_a_time.switch(7) <= -5
 one_at_a_time.part1(axle,3,shaft,2): start(shaft,2) - start(axle,3) - 43 one_at_a_time.switch(8) <= -6
 one_at_a_time.part1(axle,3,valve,1): start(valve,1) - start(axle,3) - 36 one_at_a_time.switch(9) <= -3
 one_at_a_time.part1(gear,1,shaft,3): start(shaft,3) - start(gear,1) - 53 one_at_a_time.switch(10) <= -2
 one_at_a_time.part1(gear,1,valve,2): start(valve,2) - start(gear,1) - 51 one_at_a_time.switch(11) <= -7
 one_at_a_time.part1(gear,2,shaft,1): start(shaft,1) - start(gear,2) - 39 one_at_a_time.switch(12) <= -4
 one_at_a_time.part1(gear,2,valve,3): start(valve,3) - start(gear,2) - 49 one_at_a_time.switch(13) <= -4
 one_at_a_time.part1(gear,3,shaft,2): start(shaft,2) - start(gear,3) - 43 one_at_a_time.switch(14) <= -6
 one_at_a_time.part1(gear,3,valve,1): start(valve,1) - start(gear,3) - 36 one_at_a_time.switch(15) <= -3
 one_at_a_time.part1(shaft,1,valve,3): start(valve,3) - start(shaft,1) - 55 one_at_a_time.switch(16) <= -4
 one_at_a_time.part1(shaft,2,valve,1): start(valve,1) - start(shaft,2) - 40 one_at_a_time.switch(17) <= -3
 one_at_a_time.part1(shaft,3,valve,2): start(valve,2) - start(shaft,3) - 41 one_at_a_time.switch(18) <= -7
 one_at_a_time.part1_2(axle,1,gear,2): start(axle,1) - start(gear,2) + 42 one_at_a_time.switch(1) <= 37
 one_at_a_time.part1_2(axle,1,shaft,1): start(axle,1) - start(shaft,1) + 48 one_at_a_time.switch(2) <= 43
 one_at_a_time.part1_2(axle,1,valve,3): start(axle,1) - start(valve,3) + 38 one_at_a_time.switch(3) <= 33
 one_at_a_time.part1_2(axle,2,gear,1): start(axle,2) - start(gear,1) + 51 one_at_a_time.switch(4) <= 48
 one_at_a_time.part1_2(axle,2,shaft,3): start(axle,2) - start(shaft,3) + 41 one_at_a_time.switch(5) <= 38
 one_at_a_time.part1_2(axle,2,valve,2): start(axle,2) - start(valve,2) + 48 one_at_a_time.switch(6) <= 45
 one_at_a_time.part1_2(axle,3,gear,3): start(axle,3) - start(gear,3) + 47 one_at_a_time.switch(7) <= 43
 one_at_a_time.part1_2(axle,3,shaft,2): start(axle,3) - start(shaft,2) + 51 one_at_a_time.switch(8) <= 47
 one_at_a_time.part1_2(axle,3,valve,1): start(axle,3) - start(valve,1) + 55 one_at_a_time.switch(9) <= 51
 one_at_a_time.part1_2(gear,1,shaft,3): start(gear,1) - start(shaft,3) + 39 one_at_a_time.switch(10) <= 33
 one_at_a_time.part1_2(gear,1,valve,2): start(gear,1) - start(valve,2) + 46 one_at_a_time.switch(11) <= 40
 one_at_a_time.part1_2(gear,2,shaft,1): start(gear,2) - start(shaft,1) + 51 one_at_a_time.switch(12) <= 49
 one_at_a_time.part1_2(gear,2,valve,3): start(gear,2) - start(valve,3) + 41 one_at_a_time.switch(13) <= 39
 one_at_a_time.part1_2(gear,3,shaft,2): start(gear,3) - start(shaft,2) + 52 one_at_a_time.switch(14) <= 47
 one_at_a_time.part1_2(gear,3,valve,1): start(gear,3) - start(valve,1) + 56 one_at_a_time.switch(15) <= 51
 one_at_a_time.part1_2(shaft,1,valve,3): start(shaft,1) - start(valve,3) + 35 one_at_a_time.switch(16) <= 31
 one_at_a_time.part1_2(shaft,2,valve,1): start(shaft,2) - start(valve,1) + 51 one_at_a_time.switch(17) <= 45
 one_at_a_time.part1_2(shaft,3,valve,2): start(shaft,3) - start(valve,2) + 50 one_at_a_time.switch(18) <= 48
 makespan.above(1): makespan.max(1) - start(axle,3) >= 4
 makespan.above(2): makespan.max(1) - start(gear,3) >= 5
 makespan.above(3): makespan.max(1) - start(shaft,3) >= 2
 makespan.above(4): makespan.max(1) - start(valve,3) >= 4
Bounds
 0 <= start(axle,1) <= 51
 0 <= start(axle,2) <= 51
 0 <= start(axle,3) <= 51
 0 <= start(gear,1) <= 51
 0 <= start(gear,2) <= 51
 0 <= start(gear,3) <= 51
 0 <= start(shaft,1) <= 51
 0 <= start(shaft,2) <= 51
 0 <= start(shaft,3) <= 51
 0 <= start(valve,1) <= 51
 0 <= start(valve,2) <= 51
 0 <= start(valve,3) <= 51
 14 <= makespan.max(1) <= 56
Binaries
 one_at_a_time.switch(1)
 one_at_a_time.switch(2)
 one_at_a_time.switch(3)
 one_at_a_time.switch(4)
 one_at_a_time.switch(5)
 one_at_a_time.switch(6)
 one_at_a_time.switch(7)
 one_at_a_time.switch(8)
 one_at_a_time.switch(9)
 one_at_a_time.switch(10)
 one_at_a_time.switch(11)
 one_at_a_time.switch(12)
 one_at_a_time.switch(13)
 one_at_a_time.switch(14)
 one_at_a_time.switch(15)
 one_at_a_time.switch(16)
 one_at_a_time.switch(17)
 one_at_a_time.switch(18)
End
