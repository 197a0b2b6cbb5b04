title: A day ahead with ten units
teaches: A whole day's commitment, dispatch and prices, with storage
intro: |
  A system operator schedules ten thermal and hydro units and a battery over the 24 hours of a winter weekday.
  The coal and combined-cycle units may be switched off, at a cost to start them again.
currency: €
periods: 24
generators:
  nuclear: {min: 380, capacity: 400, marginal_cost: 9}
  hydro: {capacity: 150, marginal_cost: 2, reservoir: {energy: 900, start: 500, inflow: 30, water_value: 45}}
  coal1: {min: 120, capacity: 300, cost: 900 + 28 P, ramp: 100, commitment: {start_cost: 9000, min_up: 8, min_down: 6}}
  coal2: {min: 100, capacity: 250, cost: 800 + 32 P, ramp: 80, commitment: {start_cost: 7000, min_up: 6, min_down: 6}}
  ccgt1: {min: 80, capacity: 220, cost: 600 + 44 P, commitment: {start_cost: 3000, min_up: 4, min_down: 2, initially: "off"}}
  ccgt2: {min: 70, capacity: 180, cost: 500 + 49 P, commitment: {start_cost: 4000, min_up: 3, min_down: 2, initially: "off"}}
  biomass: {capacity: 60, marginal_cost: 58}
  ocgt1: {capacity: 100, marginal_cost: 62}
  ocgt2: {capacity: 80, marginal_cost: 97}
  diesel: {capacity: 50, marginal_cost: 160}
storage:
  battery: {power: 50, energy: 150, charge_efficiency: 0.9, label: the battery}
loads:
  city:
    demand: [720, 690, 660, 650, 670, 760, 950, 1180, 1310, 1330, 1300, 1270,
             1240, 1210, 1220, 1300, 1490, 1680, 1640, 1480, 1310, 1120, 930, 790]
parts:
  - id: a
    marks: 10
    ask: Commit and dispatch the units at least cost, find the hourly prices, and chart the schedule.
    find: ["on", output, price, schedule]
    expect: {cost: 704447.78, price@1: 28, price@9: 54.444, price@15: 49, price@18: 62, level.hydro@24: 90}
  - id: b
    marks: 4
    ask: Which of the units that may be switched off fail to recover their costs at these prices?
    find: [uplift]
    expect: {uplift.ccgt2: 860}
  - id: c
    marks: 3
    ask: What does the battery earn over the day?
    find: [profit.battery]
    expect: {profit.battery: 4255.56}
