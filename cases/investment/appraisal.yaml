title: Is the plant worth building?
teaches: Levelised cost, net present value, internal rate of return and payback
intro: >-
  A generating company is deciding whether to build a combined-cycle gas turbine (CCGT).
  It would pay for the plant at once, and expects every year of the plant's life to be alike.
generators:
  CCGT: {capacity: 400, marginal_cost: 45, fixed_cost: 20000, investment: {capital: 900000, rate: 8%, years: 25}}
parts:
  - id: a
    ask: >-
      Find the annuity, levelised cost, net present value, internal rate of return, payback time
      and break-even capacity factor of the plant. Should it be built?
    marks: 14
    study: appraisal
    capacity_factor: 0.6
    price: 70
    expect: {annuity.CCGT: 33724360.46, levelised_cost.CCGT: 64.846, npv.CCGT: 115668026.96, irr.CCGT: 0.1158, payback.CCGT: 8.079, break_even_factor.CCGT: 0.4763}
