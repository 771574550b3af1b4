NAME model.opt FREE
* CBC 2.10 ignores OBJSENSE: run it with -max. For GLPK, remove the section and use --max.
OBJSENSE
    MAX
ROWS
 N          worst_return
 E invested
 G worst_return.worst_is(1)
 E worst_return.balance(1)
 E worst_return.balance(2)
 E worst_return.balance(3)
 E worst_return.balance(4)
 E worst_return.balance(5)
 E worst_return.balance(6)
COLUMNS
 share(bonds) worst_return 3
 share(bonds) invested 1
 share(bonds) worst_return.balance(1) 1
 share(property) worst_return 6
 share(property) invested 1
 share(property) worst_return.balance(2) 5
 share(utilities) worst_return 7
 share(utilities) invested 1
 share(utilities) worst_return.balance(3) 6
 share(shares) worst_return 9
 share(shares) invested 1
 share(shares) worst_return.balance(4) 10
 share(technology) worst_return 12
 share(technology) invested 1
 share(technology) worst_return.balance(5) 18
 share(emerging) worst_return 11
 share(emerging) invested 1
 share(emerging) worst_return.balance(6) 15
 worst_return.worst(1) worst_return -1
 worst_return.worst(1) worst_return.worst_is(1) 1
 worst_return.price(1) worst_return.balance(1) 1
 worst_return.price(2) worst_return.balance(2) 1
 worst_return.price(3) worst_return.balance(3) 1
 worst_return.price(4) worst_return.balance(4) 1
 worst_return.price(5) worst_return.balance(5) 1
 worst_return.price(6) worst_return.balance(6) 1
 worst_return.price(7) worst_return.worst_is(1) -1
 worst_return.price(7) worst_return.balance(1) -1
 worst_return.price(8) worst_return.worst_is(1) -1
 worst_return.price(8) worst_return.balance(2) -1
 worst_return.price(9) worst_return.worst_is(1) -1
 worst_return.price(9) worst_return.balance(3) -1
 worst_return.price(10) worst_return.worst_is(1) -1
 worst_return.price(10) worst_return.balance(4) -1
 worst_return.price(11) worst_return.worst_is(1) -1
 worst_return.price(11) worst_return.balance(5) -1
 worst_return.price(12) worst_return.worst_is(1) -1
 worst_return.price(12) worst_return.balance(6) -1
 worst_return.price(13) worst_return.worst_is(1) -2
 worst_return.price(13) worst_return.balance(1) -1
 worst_return.price(13) worst_return.balance(2) -1
 worst_return.price(13) worst_return.balance(3) -1
 worst_return.price(13) worst_return.balance(4) -1
 worst_return.price(13) worst_return.balance(5) -1
 worst_return.price(13) worst_return.balance(6) -1
RHS
 RHS invested 1
BOUNDS
 FR BND worst_return.worst(1)
ENDATA
