NAME model.opt FREE
* CBC 2.10 ignores OBJSENSE: run it with -max. For GLPK, remove the section and use --max.
OBJSENSE
    MAX
ROWS
 N          value
 L fits
COLUMNS
 MARKER 'MARKER' 'INTORG'
 take(tent) value 60
 take(tent) fits 5.5
 take(stove) value 28
 take(stove) fits 2.5
 take(sleeping%20bag) value 45
 take(sleeping%20bag) fits 3
 take(camera) value 19
 take(camera) fits 1.5
 take(water) value 50
 take(water) fits 4
 take(rope) value 12
 take(rope) fits 2
 take(books) value 20
 take(books) fits 3.5
 take(first%20aid) value 24
 take(first%20aid) fits 1
 take(radio) value 11
 take(radio) fits 1.5
 take(food) value 52
 take(food) fits 4.5
 MARKER 'MARKER' 'INTEND'
RHS
 RHS fits 15
BOUNDS
 BV BND take(tent)
 BV BND take(stove)
 BV BND take(sleeping%20bag)
 BV BND take(camera)
 BV BND take(water)
 BV BND take(rope)
 BV BND take(books)
 BV BND take(first%20aid)
 BV BND take(radio)
 BV BND take(food)
ENDATA
