title: A retailer’s forecast error
teaches: Imbalance settlement, a retailer's profit, and its break-even tariff
intro: |
  A retailer expects its customers to take 500 MWh in one hour, and buys that much forward from a power plant, which
  generates just what it has sold. The system operator settles any error in the forecast at two imbalance prices.
parameters: {retail_tariff: 48}
generators:
  Plant: {label: the plant, marginal_cost: 25}
contracts:
  supply: {type: forward, seller: Plant, buyer: Retailer, quantity: 500, price: 40}
parts:
  - id: a
    ask: The retailer takes 560 MWh for its customers. Does it make a profit? Find the plant's profit too.
    marks: 5
    study: settlement
    imbalance: {short: 55, long: 30}
    tariff: {Retailer: retail_tariff}
    sold: {Plant: 500}
    bought: {Retailer: 560}
    find: [net_profit]
    conclusion:
      - if: 'this[net_profit.Retailer] > 0'
        say: 'Yes: it clears ${{ this[net_profit.Retailer] }}. The plant makes ${{ this[net_profit.Plant] }}, whatever the customers take.'
      - {say: 'No: its customers pay no more than its energy costs. The plant makes ${{ this[net_profit.Plant] }}, whatever they take.'}
    expect: {net_profit.Retailer: 3580, net_profit.Plant: 7500}
  - id: b
    ask: The retailer takes 470 MWh instead. What does it make?
    marks: 3
    study: settlement
    imbalance: {short: 55, long: 30}
    tariff: {Retailer: retail_tariff}
    sold: {Plant: 500}
    bought: {Retailer: 470}
    find: [net_profit.Retailer]
    expect: {net_profit.Retailer: 3460}
  - id: c
    ask: The retailer takes 560 MWh again. At what tariff does it break even?
    marks: 2
    study: settlement
    imbalance: {short: 55, long: 30}
    tariff: {Retailer: retail_tariff}
    sold: {Plant: 500}
    bought: {Retailer: 560}
    solve_for: {path: retail_tariff, from: 0, to: 100, until: 'this[net_profit.Retailer] >= 0', label: tariff}
    find: [threshold]
    expect: {threshold: 41.607}
