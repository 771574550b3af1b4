Jobs: [axle, gear, shaft, valve]
Machines: [lathe, mill, drill]
machine:
  axle: {1: lathe, 2: mill, 3: drill}
  gear: {1: mill, 2: lathe, 3: drill}
  shaft: {1: lathe, 2: drill, 3: mill}
  valve: {1: drill, 2: mill, 3: lathe}
duration:
  axle: {1: 5, 2: 3, 3: 4}
  gear: {1: 6, 2: 2, 3: 5}
  shaft: {1: 4, 2: 6, 3: 2}
  valve: {1: 3, 2: 7, 3: 4}
