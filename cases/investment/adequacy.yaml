title: Will the lights stay on?
teaches: The capacity outage table, LOLP, LOLE and expected energy not served
intro: >-
  An island town is supplied by three generating units, and has no link to the mainland.
  Each unit may break down, independently of the others. Its forced outage rate is the probability that it is out at any moment.
generators:
  A: {capacity: 200, marginal_cost: 20, outage_rate: 0.05}
  B: {capacity: 200, marginal_cost: 25, outage_rate: 0.05}
  C: {capacity: 100, marginal_cost: 60, outage_rate: 0.1}
loads:
  Town: {demand: 350}
parts:
  - id: a
    ask: Build the capacity outage table, and find the loss-of-load probability.
    marks: 6
    study: adequacy
    find: [outage_probability, lolp]
    expect: {outage_probability.0: 0.81225, outage_probability.200: 0.08550, outage_probability.300: 0.00950, lolp: 0.0975}
  - id: b
    ask: Now let the load vary over the year. Find the expected hours and energy lost in a year.
    marks: 8
    study: adequacy
    load_duration: [[0, 420], [1, 180]]
    find: [lole, eens]
    expect: {lolp: 0.06148, lole: 538.56, eens: 36118.6}
