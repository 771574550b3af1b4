NAME model.opt FREE
* CBC 2.10 ignores OBJSENSE: run it with -max. For GLPK, remove the section and use --max.
OBJSENSE
    MAX
ROWS
 N          profit
 L land
 G fed(good,wheat)
 G fed(good,corn)
 G fed(good,beets)
 G fed(fair,wheat)
 G fed(fair,corn)
 G fed(fair,beets)
 G fed(poor,wheat)
 G fed(poor,corn)
 G fed(poor,beets)
COLUMNS
 plant(wheat) profit -150
 plant(wheat) land 1
 plant(wheat) fed(good,wheat) 3
 plant(wheat) fed(fair,wheat) 2.5
 plant(wheat) fed(poor,wheat) 2
 plant(corn) profit -230
 plant(corn) land 1
 plant(corn) fed(good,corn) 3.5999999999999996
 plant(corn) fed(fair,corn) 3
 plant(corn) fed(poor,corn) 2.4000000000000004
 plant(beets) profit -260
 plant(beets) land 1
 plant(beets) fed(good,beets) 24
 plant(beets) fed(fair,beets) 20
 plant(beets) fed(poor,beets) 16
 buy(good,wheat) profit -79.33333333333333
 buy(good,wheat) fed(good,wheat) 1
 buy(good,corn) profit -70
 buy(good,corn) fed(good,corn) 1
 buy(good,beets) fed(good,beets) 1
 buy(fair,wheat) profit -79.33333333333333
 buy(fair,wheat) fed(fair,wheat) 1
 buy(fair,corn) profit -70
 buy(fair,corn) fed(fair,corn) 1
 buy(fair,beets) fed(fair,beets) 1
 buy(poor,wheat) profit -79.33333333333333
 buy(poor,wheat) fed(poor,wheat) 1
 buy(poor,corn) profit -70
 buy(poor,corn) fed(poor,corn) 1
 buy(poor,beets) fed(poor,beets) 1
 sell(good,wheat) profit 56.666666666666664
 sell(good,wheat) fed(good,wheat) -1
 sell(good,corn) profit 50
 sell(good,corn) fed(good,corn) -1
 sell(good,beets) profit 12
 sell(good,beets) fed(good,beets) -1
 sell(fair,wheat) profit 56.666666666666664
 sell(fair,wheat) fed(fair,wheat) -1
 sell(fair,corn) profit 50
 sell(fair,corn) fed(fair,corn) -1
 sell(fair,beets) profit 12
 sell(fair,beets) fed(fair,beets) -1
 sell(poor,wheat) profit 56.666666666666664
 sell(poor,wheat) fed(poor,wheat) -1
 sell(poor,corn) profit 50
 sell(poor,corn) fed(poor,corn) -1
 sell(poor,beets) profit 12
 sell(poor,beets) fed(poor,beets) -1
 surplus(good,wheat) fed(good,wheat) -1
 surplus(good,corn) fed(good,corn) -1
 surplus(good,beets) profit 3.333333333333333
 surplus(good,beets) fed(good,beets) -1
 surplus(fair,wheat) fed(fair,wheat) -1
 surplus(fair,corn) fed(fair,corn) -1
 surplus(fair,beets) profit 3.333333333333333
 surplus(fair,beets) fed(fair,beets) -1
 surplus(poor,wheat) fed(poor,wheat) -1
 surplus(poor,corn) fed(poor,corn) -1
 surplus(poor,beets) profit 3.333333333333333
 surplus(poor,beets) fed(poor,beets) -1
RHS
 RHS land 500
 RHS fed(good,wheat) 200
 RHS fed(good,corn) 240
 RHS fed(fair,wheat) 200
 RHS fed(fair,corn) 240
 RHS fed(poor,wheat) 200
 RHS fed(poor,corn) 240
BOUNDS
 UP BND buy(good,wheat) 200
 UP BND buy(good,corn) 240
 FX BND buy(good,beets) 0
 UP BND buy(fair,wheat) 200
 UP BND buy(fair,corn) 240
 FX BND buy(fair,beets) 0
 UP BND buy(poor,wheat) 200
 UP BND buy(poor,corn) 240
 FX BND buy(poor,beets) 0
 UP BND sell(good,beets) 6000
 UP BND sell(fair,beets) 6000
 UP BND sell(poor,beets) 6000
ENDATA
