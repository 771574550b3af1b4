NAME model.opt FREE
ROWS
 N          risk
 E invested
 G _earns
COLUMNS
 share(bonds) risk 0
 share(bonds) invested 1
 share(bonds) _earns 3
 share(property) invested 1
 share(property) _earns 6
 share(shares) invested 1
 share(shares) _earns 9
 share(emerging) invested 1
 share(emerging) _earns 11
 share(gold) invested 1
 share(gold) _earns 2.5
RHS
 RHS invested 1
 RHS _earns 7
QUADOBJ
 share(bonds) share(bonds) 50
 share(bonds) share(property) 20
 share(bonds) share(shares) 16
 share(bonds) share(emerging) 12
 share(bonds) share(gold) 24
 share(property) share(property) 288
 share(property) share(shares) 180
 share(property) share(emerging) 200
 share(property) share(gold) 30
 share(shares) share(shares) 512
 share(shares) share(emerging) 480
 share(shares) share(gold) 80
 share(emerging) share(emerging) 1152
 share(emerging) share(gold) 140
 share(gold) share(gold) 450
ENDATA
