title: A day’s water
teaches: Hydrothermal coordination with a discharge curve
intro: |
  A steam station and a hydro station supply a town through one night and one day.
  The hydro station has 30,000 acre-ft of water to use, and no more flows in. Its turbines take more water for each extra MW as their output rises.
periods: {night: 12, day: 12}
notation: {price: λ, water_value: γ}
generators:
  Steam: {marginal_cost: 20 + 0.04 P}
  Dam: {marginal_cost: 0, reservoir: {start: 30000, unit: acre-ft, discharge: 100 + 5 P + 0.005 P^2}}
loads:
  Town: {demand: [400, 600]}
parts:
  - id: a
    marks: 10
    ask: Schedule the day, and find what the water is worth.
    find: [output, price, water_value]
    expect: {output.Dam@night: 145.20, output.Dam@day: 237.37, price@day: 34.505, water_value.Dam@day: 4.6795}
  - id: b
    marks: 6
    ask: New turbines have a straight discharge curve. Schedule the day again. What happens to the steam station's output?
    with: {generators.Dam.reservoir.discharge: 100 + 5 P}
    find: [output, water_value]
    expect: {output.Dam@night: 130, output.Dam@day: 330, output.Steam@night: 270, output.Steam@day: 270, water_value.Dam@day: 6.16}
    conclusion: |
      The steam station runs at a steady {{ this[output.Steam@day] }} MW, and the hydro station follows the load.
      Each extra MWh of hydro now takes the same water, so one water value, {{ this[water_value.Dam@day] }} $/acre-ft, means one marginal cost all day.
