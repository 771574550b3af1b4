\ model.opt, compiled by optc
Maximize
 profit: 56.666666666666664 sell(good,wheat) - 79.33333333333333 buy(good,wheat) + 50 sell(good,corn)
   - 70 buy(good,corn) + 12 sell(good,beets) + 3.333333333333333 surplus(good,beets)
   + 56.666666666666664 sell(fair,wheat) - 79.33333333333333 buy(fair,wheat) + 50 sell(fair,corn)
   - 70 buy(fair,corn) + 12 sell(fair,beets) + 3.333333333333333 surplus(fair,beets)
   + 56.666666666666664 sell(poor,wheat) - 79.33333333333333 buy(poor,wheat) + 50 sell(poor,corn)
   - 70 buy(poor,corn) + 12 sell(poor,beets) + 3.333333333333333 surplus(poor,beets)
   - 150 plant(wheat) - 230 plant(corn) - 260 plant(beets)
Subject To
 land: plant(wheat) + plant(corn) + plant(beets) <= 500
 fed(good,wheat): 3 plant(wheat) + buy(good,wheat) - sell(good,wheat)
   - surplus(good,wheat) >= 200
 fed(good,corn): 3.5999999999999996 plant(corn) + buy(good,corn) - sell(good,corn)
   - surplus(good,corn) >= 240
 fed(good,beets): 24 plant(beets) + buy(good,beets) - sell(good,beets)
   - surplus(good,beets) >= 0
 fed(fair,wheat): 2.5 plant(wheat) + buy(fair,wheat) - sell(fair,wheat)
   - surplus(fair,wheat) >= 200
 fed(fair,corn): 3 plant(corn) + buy(fair,corn) - sell(fair,corn)
   - surplus(fair,corn) >= 240
 fed(fair,beets): 20 plant(beets) + buy(fair,beets) - sell(fair,beets)
   - surplus(fair,beets) >= 0
 fed(poor,wheat): 2 plant(wheat) + buy(poor,wheat) - sell(poor,wheat)
   - surplus(poor,wheat) >= 200
 fed(poor,corn): 2.4000000000000004 plant(corn) + buy(poor,corn) - sell(poor,corn)
   - surplus(poor,corn) >= 240
 fed(poor,beets): 16 plant(beets) + buy(poor,beets) - sell(poor,beets)
   - surplus(poor,beets) >= 0
Bounds
 0 <= buy(good,wheat) <= 200
 0 <= buy(good,corn) <= 240
 buy(good,beets) = 0
 0 <= buy(fair,wheat) <= 200
 0 <= buy(fair,corn) <= 240
 buy(fair,beets) = 0
 0 <= buy(poor,wheat) <= 200
 0 <= buy(poor,corn) <= 240
 buy(poor,beets) = 0
 0 <= sell(good,beets) <= 6000
 0 <= sell(fair,beets) <= 6000
 0 <= sell(poor,beets) <= 6000
End
