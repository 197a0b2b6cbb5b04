title: Tutorial on networks
time_allowed: 50 minutes
intro: Give every answer with its unit. Ignore losses unless a question gives a loss factor.
answer_any: 1
questions:
  - {case: ../networks/three-bus.yaml, compulsory: true, with: {load: 300}}
  - ../networks/lossy-link.yaml
  - ../networks/trade-surplus.yaml
