title: Power system economics
teaches: A full exam with a choice of questions
time_allowed: 2 hours 30 minutes
intro: |
  Show your working, and give every answer with its unit. Marks are given for method as well as for results.

  Ignore losses. You may use a calculator that cannot be programmed.
answer_any: 4
numbering: letters
questions:
  - ../markets/supply-and-demand.yaml
  - ../dispatch/three-units.yaml
  - ../competition/duopoly.yaml
  - ../networks/three-bus.yaml
  - ../investment/two-regions.yaml
