NAME model.opt FREE
* CBC 2.10 ignores OBJSENSE: run it with -max. For GLPK, remove the section and use --max.
OBJSENSE
    MAX
ROWS
 N          utility
 E invested(up~up~up,1)
 E invested(up~up~up,2)
 E invested(up~up~up,3)
 E invested(up~down~up,3)
 E invested(down~up~up,2)
 E invested(down~up~up,3)
 E invested(down~down~up,3)
 E outcome(up~up~up)
 E outcome(up~up~down)
 E outcome(up~down~up)
 E outcome(up~down~down)
 E outcome(down~up~up)
 E outcome(down~up~down)
 E outcome(down~down~up)
 E outcome(down~down~down)
COLUMNS
 hold(up~up~up,1,stocks) invested(up~up~up,1) 1
 hold(up~up~up,1,stocks) invested(up~up~up,2) -1.25
 hold(up~up~up,1,stocks) invested(down~up~up,2) -1.06
 hold(up~up~up,1,bonds) invested(up~up~up,1) 1
 hold(up~up~up,1,bonds) invested(up~up~up,2) -1.14
 hold(up~up~up,1,bonds) invested(down~up~up,2) -1.12
 hold(up~up~up,2,stocks) invested(up~up~up,2) 1
 hold(up~up~up,2,stocks) invested(up~up~up,3) -1.25
 hold(up~up~up,2,stocks) invested(up~down~up,3) -1.06
 hold(up~up~up,2,bonds) invested(up~up~up,2) 1
 hold(up~up~up,2,bonds) invested(up~up~up,3) -1.14
 hold(up~up~up,2,bonds) invested(up~down~up,3) -1.12
 hold(up~up~up,3,stocks) invested(up~up~up,3) 1
 hold(up~up~up,3,stocks) outcome(up~up~up) 1.25
 hold(up~up~up,3,stocks) outcome(up~up~down) 1.06
 hold(up~up~up,3,bonds) invested(up~up~up,3) 1
 hold(up~up~up,3,bonds) outcome(up~up~up) 1.14
 hold(up~up~up,3,bonds) outcome(up~up~down) 1.12
 hold(up~down~up,3,stocks) invested(up~down~up,3) 1
 hold(up~down~up,3,stocks) outcome(up~down~up) 1.25
 hold(up~down~up,3,stocks) outcome(up~down~down) 1.06
 hold(up~down~up,3,bonds) invested(up~down~up,3) 1
 hold(up~down~up,3,bonds) outcome(up~down~up) 1.14
 hold(up~down~up,3,bonds) outcome(up~down~down) 1.12
 hold(down~up~up,2,stocks) invested(down~up~up,2) 1
 hold(down~up~up,2,stocks) invested(down~up~up,3) -1.25
 hold(down~up~up,2,stocks) invested(down~down~up,3) -1.06
 hold(down~up~up,2,bonds) invested(down~up~up,2) 1
 hold(down~up~up,2,bonds) invested(down~up~up,3) -1.14
 hold(down~up~up,2,bonds) invested(down~down~up,3) -1.12
 hold(down~up~up,3,stocks) invested(down~up~up,3) 1
 hold(down~up~up,3,stocks) outcome(down~up~up) 1.25
 hold(down~up~up,3,stocks) outcome(down~up~down) 1.06
 hold(down~up~up,3,bonds) invested(down~up~up,3) 1
 hold(down~up~up,3,bonds) outcome(down~up~up) 1.14
 hold(down~up~up,3,bonds) outcome(down~up~down) 1.12
 hold(down~down~up,3,stocks) invested(down~down~up,3) 1
 hold(down~down~up,3,stocks) outcome(down~down~up) 1.25
 hold(down~down~up,3,stocks) outcome(down~down~down) 1.06
 hold(down~down~up,3,bonds) invested(down~down~up,3) 1
 hold(down~down~up,3,bonds) outcome(down~down~up) 1.14
 hold(down~down~up,3,bonds) outcome(down~down~down) 1.12
 over(up~up~up) utility 0.125
 over(up~up~up) outcome(up~up~up) -1
 over(up~up~down) utility 0.125
 over(up~up~down) outcome(up~up~down) -1
 over(up~down~up) utility 0.125
 over(up~down~up) outcome(up~down~up) -1
 over(up~down~down) utility 0.125
 over(up~down~down) outcome(up~down~down) -1
 over(down~up~up) utility 0.125
 over(down~up~up) outcome(down~up~up) -1
 over(down~up~down) utility 0.125
 over(down~up~down) outcome(down~up~down) -1
 over(down~down~up) utility 0.125
 over(down~down~up) outcome(down~down~up) -1
 over(down~down~down) utility 0.125
 over(down~down~down) outcome(down~down~down) -1
 short(up~up~up) utility -0.5
 short(up~up~up) outcome(up~up~up) 1
 short(up~up~down) utility -0.5
 short(up~up~down) outcome(up~up~down) 1
 short(up~down~up) utility -0.5
 short(up~down~up) outcome(up~down~up) 1
 short(up~down~down) utility -0.5
 short(up~down~down) outcome(up~down~down) 1
 short(down~up~up) utility -0.5
 short(down~up~up) outcome(down~up~up) 1
 short(down~up~down) utility -0.5
 short(down~up~down) outcome(down~up~down) 1
 short(down~down~up) utility -0.5
 short(down~down~up) outcome(down~down~up) 1
 short(down~down~down) utility -0.5
 short(down~down~down) outcome(down~down~down) 1
RHS
 RHS invested(up~up~up,1) 55
 RHS outcome(up~up~up) 80
 RHS outcome(up~up~down) 80
 RHS outcome(up~down~up) 80
 RHS outcome(up~down~down) 80
 RHS outcome(down~up~up) 80
 RHS outcome(down~up~down) 80
 RHS outcome(down~down~up) 80
 RHS outcome(down~down~down) 80
ENDATA
