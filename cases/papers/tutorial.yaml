title: Class test
teaches: A short test with a compulsory question and changed data
time_allowed: 1 hour
intro: Show your working, and give every answer with its unit. Ignore losses.
answer_any: 1
numbering: letters
questions:
  - {case: ../investment/interconnector.yaml, compulsory: true}
  - {case: ../networks/three-bus.yaml, with: {load: 300}}
  - ../dispatch/three-units.yaml
