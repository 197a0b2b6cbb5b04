title: From fuel to cost
teaches: Input-output curves, heat rates, and the carbon price that switches fuels
intro: |
  Two steam units, A and B, supply a town. Tests have given each unit's input-output curve: the fuel that it burns in an
  hour at an output $P$. They burn different fuels, at different prices.
terms: {marginal cost: incremental cost}
generators:
  A: {fuel: {input: 200 + 8 P + 0.004 P^2, price: 3, unit: MBtu}}
  B: {fuel: {input: 150 + 7 P + 0.01 P^2, price: 2.5, unit: MBtu}}
loads:
  Town: {demand: 574}
parts:
  - id: a
    marks: 8
    ask: Share the load at least cost. Find that cost, and the fuel that each unit burns.
    find: [output, cost, fuel_use]
    expect: {output.A: 300, price: 31.2, cost: 15926.90, fuel_use.A: 2960}
  - id: b
    marks: 4
    ask: What is lost by sharing the load equally?
    with: {generators.*.output: 287}
    compare: a
    find: [change.cost]
    expect: {change.cost: 6.253}
  - id: c
    marks: 6
    ask: The units are replaced by a coal station and a gas station. At what carbon price does gas displace coal?
    with:
      generators.*: null
      generators:
        Coal: {capacity: 600, fuel: {price: 9, efficiency: 0.36, emissions: 0.34}}
        Gas: {capacity: 600, fuel: {price: 24, efficiency: 0.6, emissions: 0.2}}
    solve_for: {path: carbon_price, from: 0, to: 100, until: 'this[marginal_cost.Coal] >= this[marginal_cost.Gas]'}
    find: [threshold]
    conclusion: >
      Gas displaces coal once carbon costs more than {{ this[threshold] }} $/t. Its fuel is the dearer, but it emits less
      for each MWh, so the carbon price closes the gap.
    expect: {threshold: 24.545}
