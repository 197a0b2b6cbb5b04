"""Solves the network of cases/networks/three-bus.yaml with PyPSA, and prints its cost per hour."""

import pypsa

network = pypsa.Network()
network.add("Bus", ["1", "2", "3"])
for start, end, capacity in (("1", "2", 1e6), ("1", "3", 150), ("2", "3", 1e6)):
    network.add("Line", f"{start}-{end}", bus0=start, bus1=end, x=1, s_nom=capacity)
network.add("Generator", "A", bus="1", p_nom=1e4, marginal_cost=12)
network.add("Generator", "B", bus="2", p_nom=1e4, marginal_cost=9, marginal_cost_quadratic=0.05)
network.add("Load", "town", bus="3", p_set=270)
network.optimize(solver_name="highs")
print(network.objective)
