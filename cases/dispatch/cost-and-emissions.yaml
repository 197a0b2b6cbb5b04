title: The cost of cleaner dispatch
teaches: Emission curves, and the trade-off between cost and emissions
intro: |
  Three stations supply a city for one hour. The coal station is the cheapest and the dirtiest, and the gas station
  the dearest and the cleanest. The operator wants to know what lower emissions would cost.
terms: {marginal cost: incremental cost, marginal emissions: incremental emissions}
notation: {price: λ}
generators:
  Coal: {cost: 400 + 18 P + 0.02 P^2, emissions: 20 + 0.8 P + 0.0005 P^2, capacity: 500}
  Oil: {cost: 300 + 24 P + 0.025 P^2, emissions: 10 + 0.6 P + 0.0004 P^2, capacity: 400}
  Gas: {cost: 200 + 28 P + 0.04 P^2, emissions: 5 + 0.3 P + 0.0002 P^2, capacity: 400}
loads:
  City: {demand: 700}
parts:
  - id: a
    marks: 5
    ask: Find the cheapest dispatch, its total cost and its emissions.
    find: [output, cost, emissions]
    expect: {output.Coal: 410.87, price: 34.435, cost: 20280.43, emissions: 616.17}
  - id: b
    marks: 8
    ask: Find the cheapest dispatch that keeps within the cap, the price of a permit, and what the cap adds to the cost.
    with: {emissions_cap: 570}
    compare: a
    find: [output, emissions_price, change.cost]
    expect: {output.Coal: 350.02, output.Gas: 129.99, price: 41.222, emissions_price: 8.018, change.cost: 175.49}
  - id: c
    marks: 5
    ask: Chart the trade-off between cost and emissions.
    sweep: {emissions_cap: [480, 510, 540, 570, 600]}
    find: [cost, emissions_price]
