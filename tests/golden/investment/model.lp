\ model.opt, compiled by optc
Maximize
 utility: 0.125 over(up~up~up) - 0.5 short(up~up~up) + 0.125 over(up~up~down)
   - 0.5 short(up~up~down) + 0.125 over(up~down~up) - 0.5 short(up~down~up)
   + 0.125 over(up~down~down) - 0.5 short(up~down~down) + 0.125 over(down~up~up)
   - 0.5 short(down~up~up) + 0.125 over(down~up~down) - 0.5 short(down~up~down)
   + 0.125 over(down~down~up) - 0.5 short(down~down~up) + 0.125 over(down~down~down)
   - 0.5 short(down~down~down)
Subject To
 invested(up~up~up,1): hold(up~up~up,1,stocks) + hold(up~up~up,1,bonds) = 55
 invested(up~up~up,2): hold(up~up~up,2,stocks) + hold(up~up~up,2,bonds) - 1.25 hold(up~up~up,1,stocks)
   - 1.14 hold(up~up~up,1,bonds) = 0
 invested(up~up~up,3): hold(up~up~up,3,stocks) + hold(up~up~up,3,bonds) - 1.25 hold(up~up~up,2,stocks)
   - 1.14 hold(up~up~up,2,bonds) = 0
 invested(up~down~up,3): hold(up~down~up,3,stocks) + hold(up~down~up,3,bonds) - 1.06 hold(up~up~up,2,stocks)
   - 1.12 hold(up~up~up,2,bonds) = 0
 invested(down~up~up,2): hold(down~up~up,2,stocks) + hold(down~up~up,2,bonds) - 1.06 hold(up~up~up,1,stocks)
   - 1.12 hold(up~up~up,1,bonds) = 0
 invested(down~up~up,3): hold(down~up~up,3,stocks) + hold(down~up~up,3,bonds) - 1.25 hold(down~up~up,2,stocks)
   - 1.14 hold(down~up~up,2,bonds) = 0
 invested(down~down~up,3): hold(down~down~up,3,stocks) + hold(down~down~up,3,bonds) - 1.06 hold(down~up~up,2,stocks)
   - 1.12 hold(down~up~up,2,bonds) = 0
 outcome(up~up~up): 1.25 hold(up~up~up,3,stocks) + 1.14 hold(up~up~up,3,bonds) - over(up~up~up)
   + short(up~up~up) = 80
 outcome(up~up~down): 1.06 hold(up~up~up,3,stocks) + 1.12 hold(up~up~up,3,bonds) - over(up~up~down)
   + short(up~up~down) = 80
 outcome(up~down~up): 1.25 hold(up~down~up,3,stocks) + 1.14 hold(up~down~up,3,bonds) - over(up~down~up)
   + short(up~down~up) = 80
 outcome(up~down~down): 1.06 hold(up~down~up,3,stocks) + 1.12 hold(up~down~up,3,bonds) - over(up~down~down)
   + short(up~down~down) = 80
 outcome(down~up~up): 1.25 hold(down~up~up,3,stocks) + 1.14 hold(down~up~up,3,bonds) - over(down~up~up)
   + short(down~up~up) = 80
 outcome(down~up~down): 1.06 hold(down~up~up,3,stocks) + 1.12 hold(down~up~up,3,bonds) - over(down~up~down)
   + short(down~up~down) = 80
 outcome(down~down~up): 1.25 hold(down~down~up,3,stocks) + 1.14 hold(down~down~up,3,bonds) - over(down~down~up)
   + short(down~down~up) = 80
 outcome(down~down~down): 1.06 hold(down~down~up,3,stocks) + 1.12 hold(down~down~up,3,bonds) - over(down~down~down)
   + short(down~down~down) = 80
End
