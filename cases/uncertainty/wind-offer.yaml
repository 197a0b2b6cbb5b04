title: What should a wind farm offer?
teaches: A wind farm's day-ahead offer under one-price and two-price settlement, and risk
intro: >
  A wind farm is too small to move any price. It may offer any amount up to its capacity for one hour of tomorrow, and must then settle
  the difference between that offer and what the wind gives it. Balancing energy is dear when there is little wind, and cheap when there is a lot.
currency: €
generators:
  Wind: {marginal_cost: 0, capacity: 100, label: the wind farm}
parts:
  - id: a
    ask: Find the best offer under two-price settlement, and the value of a perfect forecast.
    marks: 8
    study: offer
    seller: Wind
    day_ahead: 40
    imbalance: two_price
    scenarios: &weather
      calm: {probability: 0.2, output: 20, balancing: 55}
      fair: {probability: 0.5, output: 50, balancing: 46}
      gale: {probability: 0.3, output: 90, balancing: 25}
    find: [offer, expected_profit, information_value]
    expect: {offer: 50, expected_profit: 1970, scenario_profit.calm: 350, information_value: 270}
  - id: b
    ask: What should it offer under one price, and what profit can it then expect? Explain why the offer is so different.
    marks: 5
    study: offer
    seller: Wind
    day_ahead: 40
    scenarios: *weather
    expect: {offer: 0, expected_profit: 2045, information_value: 450}
  - id: c
    ask: >
      Return to two prices, and give the worst fifth of outcomes half the weight. Find the offer, its expected profit and its CVaR.
      How much expected profit does this caution cost?
    marks: 7
    study: offer
    seller: Wind
    day_ahead: 40
    imbalance: two_price
    risk: {level: 0.8, weight: 0.5}
    scenarios: *weather
    expect: {offer: 20, expected_profit: 1925, cvar: 800, caution_cost: 45}
