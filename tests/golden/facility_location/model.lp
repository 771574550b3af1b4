\ model.opt, compiled by optc
Minimize
 cost: 900 open(Leeds) + 700 open(Derby) + 1100 open(Reading)
   + 500 open(Newport) + 2 ship(Leeds,York) + 4 ship(Leeds,Hull)
   + 6 ship(Leeds,Stoke) + 12 ship(Leeds,Oxford) + 6 ship(Derby,York)
   + 7 ship(Derby,Hull) + 3 ship(Derby,Stoke) + 7 ship(Derby,Oxford)
   + 2 ship(Reading,Oxford) + 5 ship(Reading,Bath) + 10 ship(Reading,Stoke)
   + 3 ship(Newport,Bath) + 7 ship(Newport,Oxford) + 9 ship(Newport,Stoke)
Subject To
 served(York): ship(Leeds,York) + ship(Derby,York) = 40
 served(Hull): ship(Leeds,Hull) + ship(Derby,Hull) = 35
 served(Oxford): ship(Leeds,Oxford) + ship(Derby,Oxford) + ship(Reading,Oxford)
   + ship(Newport,Oxford) = 55
 served(Bath): ship(Reading,Bath) + ship(Newport,Bath) = 45
 served(Stoke): ship(Leeds,Stoke) + ship(Derby,Stoke) + ship(Reading,Stoke)
   + ship(Newport,Stoke) = 30
 limit(Leeds): ship(Leeds,York) + ship(Leeds,Hull) + ship(Leeds,Stoke)
   + ship(Leeds,Oxford) - 120 open(Leeds) <= 0
 limit(Derby): ship(Derby,York) + ship(Derby,Hull) + ship(Derby,Stoke)
   + ship(Derby,Oxford) - 90 open(Derby) <= 0
 limit(Reading): ship(Reading,Oxford) + ship(Reading,Bath) + ship(Reading,Stoke)
   - 150 open(Reading) <= 0
 limit(Newport): ship(Newport,Bath) + ship(Newport,Oxford) + ship(Newport,Stoke)
   - 70 open(Newport) <= 0
Binaries
 open(Leeds)
 open(Derby)
 open(Reading)
 open(Newport)
End
