NAME model.opt FREE
ROWS
 N          cost
 E balance(1)
 E balance(2)
 E balance(3)
 E balance(4)
 E balance(5)
 E balance(6)
 E balance(7)
 E balance(8)
 L only_in_a_run(1)
 L only_in_a_run(2)
 L only_in_a_run(3)
 L only_in_a_run(4)
 L only_in_a_run(5)
 L only_in_a_run(6)
 L only_in_a_run(7)
 L only_in_a_run(8)
COLUMNS
 MARKER 'MARKER' 'INTORG'
 run(1) cost 120
 run(1) only_in_a_run(1) -110
 run(2) cost 120
 run(2) only_in_a_run(2) -110
 run(3) cost 120
 run(3) only_in_a_run(3) -110
 run(4) cost 120
 run(4) only_in_a_run(4) -110
 run(5) cost 120
 run(5) only_in_a_run(5) -110
 run(6) cost 120
 run(6) only_in_a_run(6) -110
 run(7) cost 120
 run(7) only_in_a_run(7) -110
 run(8) cost 120
 run(8) only_in_a_run(8) -110
 MARKER 'MARKER' 'INTEND'
 make(1) balance(1) 1
 make(1) only_in_a_run(1) 1
 make(2) balance(2) 1
 make(2) only_in_a_run(2) 1
 make(3) balance(3) 1
 make(3) only_in_a_run(3) 1
 make(4) balance(4) 1
 make(4) only_in_a_run(4) 1
 make(5) balance(5) 1
 make(5) only_in_a_run(5) 1
 make(6) balance(6) 1
 make(6) only_in_a_run(6) 1
 make(7) balance(7) 1
 make(7) only_in_a_run(7) 1
 make(8) balance(8) 1
 make(8) only_in_a_run(8) 1
 stock(1) cost 1.5
 stock(1) balance(1) -1
 stock(1) balance(2) 1
 stock(2) cost 1.5
 stock(2) balance(2) -1
 stock(2) balance(3) 1
 stock(3) cost 1.5
 stock(3) balance(3) -1
 stock(3) balance(4) 1
 stock(4) cost 1.5
 stock(4) balance(4) -1
 stock(4) balance(5) 1
 stock(5) cost 1.5
 stock(5) balance(5) -1
 stock(5) balance(6) 1
 stock(6) cost 1.5
 stock(6) balance(6) -1
 stock(6) balance(7) 1
 stock(7) cost 1.5
 stock(7) balance(7) -1
 stock(7) balance(8) 1
 stock(8) cost 1.5
 stock(8) balance(8) -1
RHS
 RHS balance(1) 25
 RHS balance(2) 25
 RHS balance(3) 60
 RHS balance(4) 10
 RHS balance(5) 75
 RHS balance(6) 50
 RHS balance(7) 20
 RHS balance(8) 45
BOUNDS
 BV BND run(1)
 BV BND run(2)
 BV BND run(3)
 BV BND run(4)
 BV BND run(5)
 BV BND run(6)
 BV BND run(7)
 BV BND run(8)
ENDATA
