NAME model.opt FREE
ROWS
 N          cost
 G balanced.part1(energy)
 G balanced.part1(protein)
 G balanced.part1(fat)
 G balanced.part1(calcium)
 G balanced.part1(iron)
 L balanced.part2(energy)
 L balanced.part2(fat)
COLUMNS
 servings(oats) cost 0.2
 servings(oats) balanced.part1(energy) 190
 servings(oats) balanced.part1(protein) 6.5
 servings(oats) balanced.part1(fat) 3.5
 servings(oats) balanced.part1(calcium) 25
 servings(oats) balanced.part1(iron) 2.1
 servings(oats) balanced.part2(energy) 190
 servings(oats) balanced.part2(fat) 3.5
 servings(milk) cost 0.3
 servings(milk) balanced.part1(energy) 150
 servings(milk) balanced.part1(protein) 8
 servings(milk) balanced.part1(fat) 8
 servings(milk) balanced.part1(calcium) 290
 servings(milk) balanced.part1(iron) 0.1
 servings(milk) balanced.part2(energy) 150
 servings(milk) balanced.part2(fat) 8
 servings(eggs) cost 0.45
 servings(eggs) balanced.part1(energy) 145
 servings(eggs) balanced.part1(protein) 12.5
 servings(eggs) balanced.part1(fat) 10
 servings(eggs) balanced.part1(calcium) 55
 servings(eggs) balanced.part1(iron) 1.8
 servings(eggs) balanced.part2(energy) 145
 servings(eggs) balanced.part2(fat) 10
 servings(lentils) cost 0.35
 servings(lentils) balanced.part1(energy) 230
 servings(lentils) balanced.part1(protein) 18
 servings(lentils) balanced.part1(fat) 0.8
 servings(lentils) balanced.part1(calcium) 38
 servings(lentils) balanced.part1(iron) 6.6
 servings(lentils) balanced.part2(energy) 230
 servings(lentils) balanced.part2(fat) 0.8
 servings(bread) cost 0.15
 servings(bread) balanced.part1(energy) 160
 servings(bread) balanced.part1(protein) 7
 servings(bread) balanced.part1(fat) 2
 servings(bread) balanced.part1(calcium) 60
 servings(bread) balanced.part1(iron) 1.4
 servings(bread) balanced.part2(energy) 160
 servings(bread) balanced.part2(fat) 2
 servings(spinach) cost 0.6
 servings(spinach) balanced.part1(energy) 25
 servings(spinach) balanced.part1(protein) 3
 servings(spinach) balanced.part1(fat) 0.4
 servings(spinach) balanced.part1(calcium) 100
 servings(spinach) balanced.part1(iron) 2.7
 servings(spinach) balanced.part2(energy) 25
 servings(spinach) balanced.part2(fat) 0.4
 servings(cheese) cost 0.7
 servings(cheese) balanced.part1(energy) 160
 servings(cheese) balanced.part1(protein) 10
 servings(cheese) balanced.part1(fat) 13
 servings(cheese) balanced.part1(calcium) 285
 servings(cheese) balanced.part1(iron) 0.1
 servings(cheese) balanced.part2(energy) 160
 servings(cheese) balanced.part2(fat) 13
RHS
 RHS balanced.part1(energy) 2000
 RHS balanced.part1(protein) 90
 RHS balanced.part1(fat) 45
 RHS balanced.part1(calcium) 1000
 RHS balanced.part1(iron) 18
 RHS balanced.part2(energy) 2500
 RHS balanced.part2(fat) 80
BOUNDS
 UP BND servings(oats) 4
 UP BND servings(milk) 3
 UP BND servings(eggs) 2
 UP BND servings(lentils) 3
 UP BND servings(bread) 6
 UP BND servings(cheese) 2
ENDATA
