\ model.opt, compiled by optc
Minimize
 cost: 0.225 ship(Seattle,New%20York) + 0.153 ship(Seattle,Chicago)
   + 0.162 ship(Seattle,Topeka) + 0.225 ship(San%20Diego,New%20York)
   + 0.162 ship(San%20Diego,Chicago) + 0.12599999999999997 ship(San%20Diego,Topeka)
Subject To
 limit(Seattle): ship(Seattle,New%20York) + ship(Seattle,Chicago)
   + ship(Seattle,Topeka) <= 350
 limit(San%20Diego): ship(San%20Diego,New%20York) + ship(San%20Diego,Chicago)
   + ship(San%20Diego,Topeka) <= 600
 served(New%20York): ship(Seattle,New%20York) + ship(San%20Diego,New%20York) >= 325
 served(Chicago): ship(Seattle,Chicago) + ship(San%20Diego,Chicago) >= 300
 served(Topeka): ship(Seattle,Topeka) + ship(San%20Diego,Topeka) >= 275
End
