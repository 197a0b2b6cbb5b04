title: Day ahead and real time
teaches: Day-ahead and balancing markets, cleared in sequence and stochastically
intro: >
  A town is supplied by a wind farm, a base-load plant and a flexible plant. They are scheduled a day ahead, when the
  wind is forecast at 60 MW. The base-load plant cannot then change its output. The flexible plant offers regulation,
  and wind can be spilled at no cost.
generators:
  Wind: {marginal_cost: 0, capacity: 60}
  Base: {marginal_cost: 20, capacity: 150}
  Flex: {marginal_cost: 45, capacity: 120, regulation: {up_price: 55, down_price: 40, up_max: 30, down_max: 50}}
loads:
  Town: {demand: 220, lost_load_value: 400}
parts:
  - id: a
    ask: Clear the day ahead on the forecast, then balance each outcome. What is the expected cost?
    marks: 8
    study: balancing
    scenarios: &wind
      windy: {probability: 0.5, with: {generators.Wind.capacity: 100}}
      calm: {probability: 0.5, with: {generators.Wind.capacity: 20}}
    find: [scheduled, day_ahead_price, regulation.windy.Flex, regulation.calm.Flex, unserved.calm, balancing_price, expected_cost, tree]
    expect: {scheduled.Flex: 10, day_ahead_price: 45, day_ahead_cost: 3450, balancing_price.windy: 0, balancing_price.calm: 400,
             regulation.calm.Flex: 30, unserved.calm: 10, expected_cost: 6075}
  - id: b
    ask: What schedule has the least expected cost, and why does it break the merit order?
    marks: 7
    study: balancing
    clearing: stochastic
    scenarios: *wind
    find: [scheduled, expected_cost, saving]
    expect: {scheduled.Flex: 50, scheduled.Wind: 20, day_ahead_cost: 5250, expected_cost: 4250}
  - id: c
    ask: Find the prices that support the schedule of part (b), and settle both markets. Does each generator cover its costs?
    marks: 8
    study: balancing
    clearing: stochastic
    scenarios: *wind
    find: [day_ahead_price, balancing_price, expected_profit, expected_payment]
    expect: {day_ahead_price: 25, balancing_price.calm: 50, expected_profit.Flex: 0, scenario_profit.calm.Flex: -1000}
