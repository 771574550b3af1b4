\ model.opt, compiled by optc
Minimize
 risk: 0 share(bonds)
   + [ 50.00000000000001 share(bonds)^2
   + 40 share(bonds) * share(property)
   + 31.99999999999995 share(bonds) * share(shares)
   + 23.999999999999908 share(bonds) * share(emerging)
   + 48.00000000000013 share(bonds) * share(gold)
   + 287.99999999999994 share(property)^2
   + 360.00000000000017 share(property) * share(shares)
   + 399.9999999999999 share(property) * share(emerging)
   + 59.999999999999986 share(property) * share(gold)
   + 511.9999999999999 share(shares)^2
   + 959.9999999999993 share(shares) * share(emerging)
   + 159.9999999999999 share(shares) * share(gold)
   + 1152 share(emerging)^2
   + 280.0000000000001 share(emerging) * share(gold)
   + 449.99999999999994 share(gold)^2 ] / 2
Subject To
 invested: share(bonds) + share(property) + share(shares) + share(emerging)
   + share(gold) = 1
 _earns: 3 share(bonds) + 6 share(property) + 9 share(shares) + 11 share(emerging)
   + 2.5 share(gold) >= 7
End
