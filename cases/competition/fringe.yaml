title: Three large firms and a competitive fringe
teaches: Cournot oligopoly with a competitive fringe, and the Herfindahl–Hirschman index
intro: >-
  Three large companies, A, B and C, compete on quantity. Many small producers also sell in the market. None of those
  can move the price, so together they form a competitive fringe with the supply curve below.
generators:
  A: {marginal_cost: 20}
  B: {marginal_cost: 20 + 0.05 P}
  C: {marginal_cost: 10, capacity: 100}
  small: {supply: 5 price - 100, label: the fringe}
loads:
  market: {demand: 1400 - 15 price}
parts:
  - id: a
    ask: Using the demand that is left for the large firms, find the price and each output at the Cournot equilibrium.
    marks: 10
    study: cournot
    price_takers: [small]
    find: [output, price]
    expect: {price: 40, output.A: 400, output.B: 200, output.C: 100, output.small: 100}
  - id: b
    ask: How far is the price above that of perfect competition? Find the Herfindahl–Hirschman index, counting the fringe as one seller.
    marks: 5
    study: cournot
    price_takers: [small]
    find: [competitive_price, markup, hhi]
    expect: {competitive_price: 20, markup: 20, hhi: 3437.5}
    conclusion: >-
      Market power raises the price by {{ this[markup] }} $/MWh, from {{ this[competitive_price] }} to {{ this[price] }} $/MWh.
      The index is {{ this[hhi] }}, about that of three equal firms. Only A and B hold output back: C is at its capacity,
      and the fringe gains from the higher price without doing anything to raise it.
