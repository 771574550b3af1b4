\ model.opt, compiled by optc
Minimize
 cost: 0.2 servings(oats) + 0.3 servings(milk) + 0.45 servings(eggs) + 0.35 servings(lentils)
   + 0.15 servings(bread) + 0.6 servings(spinach) + 0.7 servings(cheese)
Subject To
 balanced.part1(energy): 190 servings(oats) + 150 servings(milk) + 145 servings(eggs) + 230 servings(lentils)
   + 160 servings(bread) + 25 servings(spinach) + 160 servings(cheese) >= 2000
 balanced.part1(protein): 6.5 servings(oats) + 8 servings(milk) + 12.5 servings(eggs) + 18 servings(lentils)
   + 7 servings(bread) + 3 servings(spinach) + 10 servings(cheese) >= 90
 balanced.part1(fat): 3.5 servings(oats) + 8 servings(milk) + 10 servings(eggs) + 0.8 servings(lentils)
   + 2 servings(bread) + 0.4 servings(spinach) + 13 servings(cheese) >= 45
 balanced.part1(calcium): 25 servings(oats) + 290 servings(milk) + 55 servings(eggs) + 38 servings(lentils)
   + 60 servings(bread) + 100 servings(spinach) + 285 servings(cheese) >= 1000
 balanced.part1(iron): 2.1 servings(oats) + 0.1 servings(milk) + 1.8 servings(eggs) + 6.6 servings(lentils)
   + 1.4 servings(bread) + 2.7 servings(spinach) + 0.1 servings(cheese) >= 18
 balanced.part2(energy): 190 servings(oats) + 150 servings(milk) + 145 servings(eggs) + 230 servings(lentils)
   + 160 servings(bread) + 25 servings(spinach) + 160 servings(cheese) <= 2500
 balanced.part2(fat): 3.5 servings(oats) + 8 servings(milk) + 10 servings(eggs) + 0.8 servings(lentils)
   + 2 servings(bread) + 0.4 servings(spinach) + 13 servings(cheese) <= 80
Bounds
 0 <= servings(oats) <= 4
 0 <= servings(milk) <= 3
 0 <= servings(eggs) <= 2
 0 <= servings(lentils) <= 3
 0 <= servings(bread) <= 6
 0 <= servings(cheese) <= 2
End
