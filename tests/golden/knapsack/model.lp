\ model.opt, compiled by optc
Maximize
 value: 60 take(tent) + 28 take(stove) + 45 take(sleeping%20bag)
   + 19 take(camera) + 50 take(water) + 12 take(rope)
   + 20 take(books) + 24 take(first%20aid) + 11 take(radio)
   + 52 take(food)
Subject To
 fits: 5.5 take(tent) + 2.5 take(stove) + 3 take(sleeping%20bag)
   + 1.5 take(camera) + 4 take(water) + 2 take(rope)
   + 3.5 take(books) + take(first%20aid) + 1.5 take(radio)
   + 4.5 take(food) <= 15
Binaries
 take(tent)
 take(stove)
 take(sleeping%20bag)
 take(camera)
 take(water)
 take(rope)
 take(books)
 take(first%20aid)
 take(radio)
 take(food)
End
