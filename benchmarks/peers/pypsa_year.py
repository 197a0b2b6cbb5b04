"""Solves the year of `sized_cases.write_year` with PyPSA, from the same table, and prints its cost."""

import sys

import pandas as pd
import pypsa

load = pd.read_csv(sys.argv[1])["load"]
network = pypsa.Network()
network.set_snapshots(load.index)
network.add("Bus", "bus")
for name, capacity, cost in (("base", 500, 20), ("mid", 300, 45), ("peak", 400, 90)):
    network.add("Generator", name, bus="bus", p_nom=capacity, marginal_cost=cost)
network.add("StorageUnit", "battery", bus="bus", p_nom=100, max_hours=4, efficiency_store=0.9, efficiency_dispatch=0.9)
network.add("Load", "town", bus="bus", p_set=load)
network.optimize(solver_name="highs")
print(network.objective)
