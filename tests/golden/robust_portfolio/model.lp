\ model.opt, compiled by optc
Maximize
 worst_return: 3 share(bonds) + 6 share(property) + 7 share(utilities)
   + 9 share(shares) + 12 share(technology) + 11 share(emerging)
   - worst_return.worst(1)
Subject To
 invested: share(bonds) + share(property) + share(utilities)
   + share(shares) + share(technology) + share(emerging) = 1
 worst_return.worst_is(1): worst_return.worst(1) - worst_return.price(7) - worst_return.price(8)
   - worst_return.price(9) - worst_return.price(10) - worst_return.price(11)
   - worst_return.price(12) - 2 worst_return.price(13) >= 0
 worst_return.balance(1): worst_return.price(1) - worst_return.price(7) - worst_return.price(13)
   + share(bonds) = 0
 worst_return.balance(2): worst_return.price(2) - worst_return.price(8) - worst_return.price(13)
   + 5 share(property) = 0
 worst_return.balance(3): worst_return.price(3) - worst_return.price(9) - worst_return.price(13)
   + 6 share(utilities) = 0
 worst_return.balance(4): worst_return.price(4) - worst_return.price(10) - worst_return.price(13)
   + 10 share(shares) = 0
 worst_return.balance(5): worst_return.price(5) - worst_return.price(11) - worst_return.price(13)
   + 18 share(technology) = 0
 worst_return.balance(6): worst_return.price(6) - worst_return.price(12) - worst_return.price(13)
   + 15 share(emerging) = 0
Bounds
 worst_return.worst(1) free
End
