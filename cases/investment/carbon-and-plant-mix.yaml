title: How a carbon price changes the plant mix
teaches: Screening curves with and without a carbon price
intro: >-
  A country is planning its power system afresh, and can build any amount of four kinds of plant.
  All the load must be met. At first, emissions are free.
currency: €
generators:
  Nuclear: {marginal_cost: 10, capacity_cost: 45}
  Coal: {marginal_cost: 30, capacity_cost: 20, emissions: 0.9}
  Gas: {marginal_cost: 50, capacity_cost: 10, emissions: 0.4}
  Turbine: {marginal_cost: 100, capacity_cost: 5, emissions: 0.6}
parts:
  - id: a
    ask: Find the cheapest mix. Would prices equal to marginal cost pay for it?
    marks: 10
    study: screening
    load_duration: &year [[0, 1000], [0.2, 800], [1, 400]]
    find: [capacity, curves, recovery]
    expect: {capacity.Nuclear: 0, capacity.Coal: 650, capacity.Gas: 250, capacity.Turbine: 100,
             run_share.Gas: 0.5, system_cost: 37500}
  - id: b
    ask: Carbon now costs 50 €/t. What is built instead?
    marks: 6
    study: screening
    load_duration: *year
    with: {carbon_price: 50}
    find: [capacity, curves]
    expect: {capacity.Nuclear: 608.33, capacity.Coal: 0, capacity.Gas: 308.33, capacity.Turbine: 83.33}
    conclusion: >-
      The carbon price changes what is built, and not only what runs. Coal falls from {{ a[capacity.Coal] }} MW to nothing,
      since Gas is now cheaper both to build and to run. Nuclear takes over the base load with {{ this[capacity.Nuclear] }} MW,
      Gas grows from {{ a[capacity.Gas] }} to {{ this[capacity.Gas] }} MW,
      and Turbine shrinks from {{ a[capacity.Turbine] }} to {{ this[capacity.Turbine] }} MW.
