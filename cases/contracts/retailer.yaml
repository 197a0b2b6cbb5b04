title: A retailer's forecast error
intro: |
  A retailer expects its customers to take 500 MWh in one hour, and buys that much forward from a power plant, which
  generates just what it has sold. The system operator settles any error in the forecast at two imbalance prices.
parameters: {rate: 48}
generators:
  Plant: {label: the plant, marginal_cost: 25}
contracts:
  supply: {label: the forward, type: forward, seller: Plant, buyer: Retailer, quantity: 500, price: 40}
parts:
  - id: a
    ask: Its customers take 560 MWh. Does the retailer make a profit? Find the plant's profit too.
    marks: 5
    study: settlement
    imbalance: {short: 55, long: 30}
    tariff: {Retailer: rate}
    sold: {Plant: 500}
    bought: {Retailer: 560}
    find: [net_profit]
    conclusion:
      - if: 'this[net_profit.Retailer] > 0'
        say: 'Yes: it clears ${{ this[net_profit.Retailer] }}. The plant makes ${{ this[net_profit.Plant] }}, whatever the customers take.'
      - {say: 'No: its customers pay no more than its energy costs. The plant makes ${{ this[net_profit.Plant] }}, whatever they take.'}
    expect: {net_profit.Retailer: 3580, net_profit.Plant: 7500}
  - id: b
    ask: What does the retailer make if they take 470 MWh?
    marks: 3
    study: settlement
    imbalance: {short: 55, long: 30}
    tariff: {Retailer: rate}
    sold: {Plant: 500}
    bought: {Retailer: 470}
    find: [net_profit.Retailer]
    expect: {net_profit.Retailer: 3460}
  - id: c
    ask: If they take 560 MWh, at what tariff does it break even?
    marks: 2
    study: settlement
    imbalance: {short: 55, long: 30}
    tariff: {Retailer: rate}
    sold: {Plant: 500}
    bought: {Retailer: 560}
    solve_for: {path: rate, from: 0, to: 100, until: 'this[net_profit.Retailer] >= 0'}
    find: [threshold]
    expect: {threshold: 41.607}
