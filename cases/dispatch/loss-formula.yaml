title: Penalty factors
teaches: Dispatch with losses, by B coefficients, penalty factors and lambda iteration
intro: >
  Two plants supply a town over a long network, whose loss is given by a formula in their outputs.
  P1 is the cheaper, but it is further from the load.
notation: {price: λ}
generators:
  P1: {marginal_cost: 18 + 0.04 P}
  P2: {marginal_cost: 20 + 0.05 P}
loads:
  Town: {demand: 300}
loss_formula: 0.0004 P1^2 + 0.0002 P1 P2 + 0.0002 P2^2
parts:
  - id: a
    ask: For λ = 30 $/MWh, find the outputs and the load that they serve.
    marks: 6
    study: price_taker
    price: 30
    with: {loads: null}
    find: [output, loss, delivered]
    expect: {output.P1: 173.957, output.P2: 144.456, loss: 21.304, delivered: 297.109}
  - id: b
    ask: Serve 300 MW at least cost, and give the penalty factors.
    marks: 8
    method: lambda_iteration
    find: [output, price, penalty_factor]
    expect: {output.P1: 175.498, output.P2: 146.231, price: 30.1316, penalty_factor.P1: 1.2043, penalty_factor.P2: 1.1033, cost: 7234.17}
  - id: c
    ask: Repeat for three plants and 400 MW, with coefficients on a base of 100 MVA.
    marks: 10
    with:
      generators.P3: {marginal_cost: 19 + 0.06 P}
      loads.Town.demand: 400
      loss_formula: {b: [[0.03, 0.005, 0.002], [0.005, 0.02, 0.004], [0.002, 0.004, 0.025]], b0: [0.001, 0.002, 0], b00: 0.0005, base: 100}
    find: [output, price, loss, penalty_factor]
    expect: {output.P1: 174.586, output.P3: 121.310, price: 28.490, loss: 20.645}
