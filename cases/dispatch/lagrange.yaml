title: Dispatch by the Lagrangian
teaches: The Lagrangian and KKT conditions, voltage angles, and the components of a nodal price
intro: |
  Three generators supply a town at least cost. A is cheap but small, and C is dear but must run at no less than its minimum.
notation: {price: λ}
generators:
  A: {marginal_cost: 10 + 0.05 P, capacity: 200}
  B: {marginal_cost: 15 + 0.1 P}
  C: {marginal_cost: 30 + 0.1 P, min: 40}
loads:
  Town: {demand: 350}
parts:
  - id: a
    marks: 12
    ask: Write the Lagrangian and the KKT conditions, and solve them.
    method: lagrange
    find: [output, price, max_multiplier, min_multiplier]
    expect: {output.B: 110, price: 26, max_multiplier.A: 6, min_multiplier.A: 0, min_multiplier.C: 8}
  - id: b
    marks: 10
    ask: On this network, find the voltage angles, and split each price into its components.
    method: angles
    with: &network
      buses: [1, 2, 3]
      lines: {1-2: {reactance: 0.1}, 1-3: {reactance: 0.1, capacity: 150}, 2-3: {reactance: 0.1}}
      generators.*: null
      generators: {A: {bus: 1, marginal_cost: 12}, B: {bus: 2, marginal_cost: 9 + 0.1 P}}
      loads: {Town: {bus: 3, demand: 270}}
    find: [angle, energy_component, congestion_component]
    expect: {angle.1: 0.150, angle.2: 0.120, energy_component: 24, congestion_component.1: -12, congestion_component.2: -6}
  - id: c
    marks: 4
    ask: What is the largest load that the network can serve?
    with: *network
    solve_for: {path: loads.Town.demand, from: 0, to: 1000, until: impossible}
    find: [threshold]
    expect: {threshold: 450}
