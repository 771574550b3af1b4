NAME model.opt FREE
ROWS
 N          cost
 E served(York)
 E served(Hull)
 E served(Oxford)
 E served(Bath)
 E served(Stoke)
 L limit(Leeds)
 L limit(Derby)
 L limit(Reading)
 L limit(Newport)
COLUMNS
 MARKER 'MARKER' 'INTORG'
 open(Leeds) cost 900
 open(Leeds) limit(Leeds) -120
 open(Derby) cost 700
 open(Derby) limit(Derby) -90
 open(Reading) cost 1100
 open(Reading) limit(Reading) -150
 open(Newport) cost 500
 open(Newport) limit(Newport) -70
 MARKER 'MARKER' 'INTEND'
 ship(Leeds,York) cost 2
 ship(Leeds,York) served(York) 1
 ship(Leeds,York) limit(Leeds) 1
 ship(Leeds,Hull) cost 4
 ship(Leeds,Hull) served(Hull) 1
 ship(Leeds,Hull) limit(Leeds) 1
 ship(Leeds,Stoke) cost 6
 ship(Leeds,Stoke) served(Stoke) 1
 ship(Leeds,Stoke) limit(Leeds) 1
 ship(Leeds,Oxford) cost 12
 ship(Leeds,Oxford) served(Oxford) 1
 ship(Leeds,Oxford) limit(Leeds) 1
 ship(Derby,York) cost 6
 ship(Derby,York) served(York) 1
 ship(Derby,York) limit(Derby) 1
 ship(Derby,Hull) cost 7
 ship(Derby,Hull) served(Hull) 1
 ship(Derby,Hull) limit(Derby) 1
 ship(Derby,Stoke) cost 3
 ship(Derby,Stoke) served(Stoke) 1
 ship(Derby,Stoke) limit(Derby) 1
 ship(Derby,Oxford) cost 7
 ship(Derby,Oxford) served(Oxford) 1
 ship(Derby,Oxford) limit(Derby) 1
 ship(Reading,Oxford) cost 2
 ship(Reading,Oxford) served(Oxford) 1
 ship(Reading,Oxford) limit(Reading) 1
 ship(Reading,Bath) cost 5
 ship(Reading,Bath) served(Bath) 1
 ship(Reading,Bath) limit(Reading) 1
 ship(Reading,Stoke) cost 10
 ship(Reading,Stoke) served(Stoke) 1
 ship(Reading,Stoke) limit(Reading) 1
 ship(Newport,Bath) cost 3
 ship(Newport,Bath) served(Bath) 1
 ship(Newport,Bath) limit(Newport) 1
 ship(Newport,Oxford) cost 7
 ship(Newport,Oxford) served(Oxford) 1
 ship(Newport,Oxford) limit(Newport) 1
 ship(Newport,Stoke) cost 9
 ship(Newport,Stoke) served(Stoke) 1
 ship(Newport,Stoke) limit(Newport) 1
RHS
 RHS served(York) 40
 RHS served(Hull) 35
 RHS served(Oxford) 55
 RHS served(Bath) 45
 RHS served(Stoke) 30
BOUNDS
 BV BND open(Leeds)
 BV BND open(Derby)
 BV BND open(Reading)
 BV BND open(Newport)
ENDATA
