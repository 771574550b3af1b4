\ model.opt, compiled by optc
Minimize
 risk: 0 share(bonds)
   + [ 50 share(bonds)^2
   + 40 share(bonds) * share(property)
   + 32 share(bonds) * share(shares)
   + 24 share(bonds) * share(emerging)
   + 48 share(bonds) * share(gold)
   + 288 share(property)^2
   + 360 share(property) * share(shares)
   + 400 share(property) * share(emerging)
   + 60 share(property) * share(gold)
   + 512 share(shares)^2
   + 960 share(shares) * share(emerging)
   + 160 share(shares) * share(gold)
   + 1152 share(emerging)^2
   + 280 share(emerging) * share(gold)
   + 450 share(gold)^2 ] / 2
Subject To
 invested: share(bonds) + share(property) + share(shares) + share(emerging)
   + share(gold) = 1
 _earns: 3 share(bonds) + 6 share(property) + 9 share(shares) + 11 share(emerging)
   + 2.5 share(gold) >= 7
End
