title: A generator that takes the price
teaches: Profit maximisation at a given price, break-even prices and self-scheduling
intro: >
  A company owns one thermal plant, which is too small to move the price. It can sell as much as it likes at that price.
generators:
  Plant: {cost: 800 + 20 P + 0.08 P^2, capacity: 400, label: the plant}
parts:
  - id: a
    ask: The price is 44 $/MWh. What should the plant produce, and over what range of output would it make a profit?
    marks: 5
    study: price_taker
    price: 44
    find: [output, profit, break_even_low, break_even_high]
    expect: {output.Plant: 150, profit: 1000, break_even_low.Plant: 38.197, break_even_high.Plant: 261.803}
  - id: b
    ask: Below what price can it not cover its costs?
    marks: 3
    study: price_taker
    price: 44
    find: [least_average_cost, efficient_output]
    expect: {least_average_cost.Plant: 36, efficient_output.Plant: 100}
  - id: c
    ask: At 100 $/MWh, what would one more MW of capacity be worth?
    marks: 2
    study: price_taker
    price: 100
    find: [max_multiplier]
    expect: {output.Plant: 400, max_multiplier.Plant: 16}
  - id: d
    ask: Schedule the plant for five hours. Should it stop in the fourth?
    marks: 6
    study: price_taker
    price: [30, 46, 52, 34, 50]
    with: {periods: 5, generators.Plant.min: 50, generators.Plant.commitment: {start_cost: 600, initially: off}}
    find: [output, profit]
    expect: {output.Plant@1: 0, output.Plant@2: 162.5, output.Plant@4: 87.5, profit: 4937.5}
  - id: e
    ask: Two buyers face a price of 30 $/MWh. What does each take? What would one more MW be worth to the works, and how elastic is the town's demand?
    marks: 4
    study: price_taker
    price: 30
    with: {generators: null, loads: {Works: {utility: 100 Q - 0.5 Q^2, max: 60, label: the works}, Town: {demand: 9000 / price, label: the town}}}
    find: [demand, max_multiplier.Works, elasticity.Town]
    expect: {demand.Works: 60, max_multiplier.Works: 10, demand.Town: 300, elasticity.Town: -1}
