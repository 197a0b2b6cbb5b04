title: Three units over six hours
teaches: Unit commitment by dynamic programming, with ramp limits and minimum down times
intro: |
  A town is supplied by three units. A is cheap to run and dear to start, C is the reverse, and B lies between them.
  The operator must decide which units to run in each of the next six hours, as the load rises to a peak and falls again.
periods: 6
generators:
  A: {cost: 400 + 18 P, min: 100, max: 300, commitment: {start_cost: 1500}}
  B: {cost: 250 + 24 P, min: 50, max: 200, commitment: {start_cost: 700, initially: "off"}}
  C: {cost: 60 + 40 P, min: 10, max: 100, commitment: {start_cost: 50, initially: "off"}}
loads:
  Town: {demand: [280, 340, 480, 560, 330, 250]}
parts:
  - id: a
    marks: 12
    ask: Commit the units by dynamic programming.
    method: dynamic_programming
    find: ["on", cost]
    expect: {cost: 48730, on.B@2: 1, on.B@5: 1, on.C@4: 1, on.C@5: 0}
  - id: b
    marks: 8
    ask: A is at 180 MW and can rise by only 60 MW an hour. B stopped an hour ago, and must rest for three. What does that cost?
    with:
      generators.A.ramp: {up: 60, down: 120}
      generators.A.initial_output: 180
      generators.B.commitment: {start_cost: 700, initially: "off", min_down: 3, initial_hours: 1}
    compare: a
    find: [output, change.cost]
    expect: {cost: 50110, output.A@1: 240, output.C@2: 40, change.cost: 1380}
