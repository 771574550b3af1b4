NAME model.opt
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
 share(bonds) share(bonds) 50.00000000000001
 share(bonds) share(property) 20
 share(bonds) share(shares) 15.999999999999975
 share(bonds) share(emerging) 11.999999999999954
 share(bonds) share(gold) 24.000000000000064
 share(property) share(property) 287.99999999999994
 share(property) share(shares) 180.00000000000009
 share(property) share(emerging) 199.99999999999994
 share(property) share(gold) 29.999999999999993
 share(shares) share(shares) 511.9999999999999
 share(shares) share(emerging) 479.99999999999966
 share(shares) share(gold) 79.99999999999994
 share(emerging) share(emerging) 1152
 share(emerging) share(gold) 140.00000000000006
 share(gold) share(gold) 449.99999999999994
ENDATA
