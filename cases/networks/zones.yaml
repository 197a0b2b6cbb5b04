title: Zonal prices and redispatch
teaches: Zonal pricing and redispatch, compared with nodal pricing
currency: €
intro: >
  Cheap generators in the north supply a city in the south. The day-ahead market sees only two zones and a limit on the
  trade between them. The system operator must then make its schedule fit the real lines.
parameters:
  limit: {default: 270, choose: {from: 246, to: 294, step: 6}}
  load: {default: 400, choose: {from: 360, to: 480, step: 20}}
buses: [1, 2, 3]
lines: {1-2: {}, 1-3: {capacity: 150}, 2-3: {capacity: 150}}
generators:
  A: {bus: 1, marginal_cost: 10, capacity: 300}
  B: {bus: 2, marginal_cost: 25, capacity: 200}
  C: {bus: 3, marginal_cost: 50, capacity: 300}
loads:
  City: {bus: 3, demand: load}
parts:
  - id: a
    ask: Clear the two zones. Can the network carry the result, and what does it cost to put right?
    marks: 12
    study: zonal
    zones: {North: [1, 2], South: [3]}
    limits: {North-South: limit}
    find: [zone_price, scheduled_flow, redispatch, redispatch_cost]
    points:
      - {for: "Holds the trade at its limit, and clears each zone by its merit order", marks: 2}
      - {for: The zonal prices, results: zone_price, marks: 1}
      - {for: "Finds the real flows from the transfer factors, and compares them with the limits", marks: 2}
      - {for: The flows under the schedule, results: scheduled_flow, marks: 1}
      - {for: "Relieves the overloaded line by the cheapest move, and looks for any further saving", marks: 3, accept: an optimal power flow}
      - {for: The redispatch, results: redispatch, marks: 2}
      - {for: Its cost, results: redispatch_cost, marks: 1}
    expect: {zone_price.North: 10, zone_price.South: 50, scheduled.A: 270, scheduled_flow.1-3: 180, redispatch.A: -120, redispatch.B: 150, redispatch_cost: 1050}
  - id: b
    ask: Follow each party's money through the two stages. Who bears the bill for the redispatch?
    marks: 5
    study: zonal
    zones: {North: [1, 2], South: [3]}
    limits: {North-South: limit}
    find: [congestion_surplus, uplift, money_flows]
    expect: {congestion_surplus: 10800, uplift: 2.625, payment.City: 21050, revenue.A: 1500, profit: 0}
  - id: c
    ask: What would the prices be under nodal pricing, and who would gain or lose by it?
    marks: 5
    study: zonal
    zones: {North: [1, 2], South: [3]}
    limits: {North-South: limit}
    find: [nodal_price, nodal]
    expect: {nodal_price.1: 10, nodal_price.2: 25, nodal_price.3: 50, nodal_congestion_surplus: 9750, nodal_gain.City: 1050}
  - id: d
    ask: To be safe, the operator lowers the limit on trade. Is any line now overloaded, and is a redispatch still worth making?
    marks: 5
    study: zonal
    zones: {North: [1, 2], South: [3]}
    limits: {North-South: 200}
    find: [overload, redispatch, redispatch_cost]
    expect: {overload.1-3: 0, redispatch.C: -100, redispatch_cost: -1750}
