title: A monopoly, a forward sale and a price cap
teaches: Monopoly pricing, and how a forward sale or a price cap restrains it
intro: >-
  Acme owns the only two power stations on an island, and sells to buyers who cannot move the price.
  The regulator is considering two remedies for its market power.
currency: £
generators:
  old: {owner: Acme, capacity: 100, marginal_cost: 20, label: the old station}
  new: {owner: Acme, marginal_cost: 20 + 0.2 P, label: the new station}
loads:
  market: {inverse_demand: 140 - 0.4 Q, label: the public}
parts:
  - id: a
    ask: Find each station's output and the price if Acme is left to itself. What is the deadweight loss?
    marks: 10
    study: cournot
    find: [output, price, deadweight_loss, curves]
    expect: {output.old: 100, output.new: 40, price: 84, competitive_price: 46.667, hhi: 10000, deadweight_loss: 2613.33}
  - id: b
    ask: Acme is made to sell 100 MWh ahead under a contract for difference. Find the outputs and the price, and explain the change.
    marks: 5
    study: cournot
    with:
      contracts.ahead: {type: cfd, seller: Acme, buyer: market, quantity: 100, strike: 60}
    find: [output, price]
    expect: {output.new: 80, price: 68, net.Acme: 11440}
    conclusion: >-
      Selling forward weakens market power. Acme now gains from a higher price only on what it has not sold ahead, so
      it raises its output from {{ a[owner_output.Acme] }} to {{ this[owner_output.Acme] }} MW, and the price falls from
      {{ a[price] }} to {{ this[price] }} £/MWh. The strike price plays no part in its choice.
  - id: c
    ask: Instead, the regulator caps the price at 60 £/MWh. Show that output rises, and say who gains.
    marks: 5
    study: cournot
    with: {price_cap: 60}
    compare: a
    find: [output, price, curves]
    expect: {price: 60, output.new: 100, deadweight_loss: 333.33}
    conclusion: >-
      The cap raises output from {{ a[owner_output.Acme] }} to {{ this[owner_output.Acme] }} MW, because holding back can
      no longer lift the price above {{ this[price] }} £/MWh. Buyers gain {{ this[change.consumer_surplus.market] }} £/h and
      Acme loses {{ -this[change.owner_profit.Acme] }} £/h, so total surplus rises by {{ this[change.welfare] }} £/h.
