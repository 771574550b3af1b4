NAME model.opt FREE
ROWS
 N          cost
 L limit(Seattle)
 L limit(San%20Diego)
 G served(New%20York)
 G served(Chicago)
 G served(Topeka)
COLUMNS
 ship(Seattle,New%20York) cost 0.225
 ship(Seattle,New%20York) limit(Seattle) 1
 ship(Seattle,New%20York) served(New%20York) 1
 ship(Seattle,Chicago) cost 0.153
 ship(Seattle,Chicago) limit(Seattle) 1
 ship(Seattle,Chicago) served(Chicago) 1
 ship(Seattle,Topeka) cost 0.162
 ship(Seattle,Topeka) limit(Seattle) 1
 ship(Seattle,Topeka) served(Topeka) 1
 ship(San%20Diego,New%20York) cost 0.225
 ship(San%20Diego,New%20York) limit(San%20Diego) 1
 ship(San%20Diego,New%20York) served(New%20York) 1
 ship(San%20Diego,Chicago) cost 0.162
 ship(San%20Diego,Chicago) limit(San%20Diego) 1
 ship(San%20Diego,Chicago) served(Chicago) 1
 ship(San%20Diego,Topeka) cost 0.12599999999999997
 ship(San%20Diego,Topeka) limit(San%20Diego) 1
 ship(San%20Diego,Topeka) served(Topeka) 1
RHS
 RHS limit(Seattle) 350
 RHS limit(San%20Diego) 600
 RHS served(New%20York) 325
 RHS served(Chicago) 300
 RHS served(Topeka) 275
ENDATA
