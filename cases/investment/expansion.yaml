title: What to build
teaches: Capacity expansion, peak-load pricing, scarcity rents and the missing money
intro: >-
  A town is to be supplied from new plant, and any amount of three kinds can be built. Every day is alike.
  Solar plant gives nothing at night, and little in the evening, when the load is highest.
periods: {night: 8, day: 12, evening: 4}
generators:
  Base: {marginal_cost: 20, capacity_cost: 22, emissions: 0.9, build: true}
  Peak: {marginal_cost: 60, capacity_cost: 7, emissions: 0.5, build: true}
  Solar: {marginal_cost: 0, capacity_cost: 8, availability: [0, 0.6, 0.1], build: true}
loads:
  Town: {demand: [300, 500, 650]}
parts:
  - id: a
    ask: Find the cheapest mix and the prices, and show that each plant just recovers its costs.
    marks: 10
    find: [capacity, price, profit]
    expect: {capacity.Base: 300, capacity.Peak: 316.667, capacity.Solar: 333.333, price@night: 43.5, price@day: 21, price@evening: 102,
             profit.Solar: 0, system_cost: 495600}
  - id: b
    ask: How does this cap change what is built, and what is a permit worth?
    marks: 8
    with: {emissions_cap: 5000}
    compare: a
    find: [capacity, change.capacity, emissions_price]
    expect: {capacity.Peak: 285.03, capacity.Solar: 649.70, emissions_price: 1.0778, system_cost: 497877.8}
  - id: c
    ask: Instead, prices are capped at 90 $/MWh. How much money goes missing from the mix of part (a)? What is built now, and what load goes short?
    marks: 7
    with: {price_cap: 90}
    find: [missing_money, capacity, unserved@evening]
    expect: {missing_money: 31200, capacity.Base: 300, capacity.Peak: 0, capacity.Solar: 333.333, unserved@evening: 316.667}
