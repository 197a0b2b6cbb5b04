"""Shows how a key is written, for a value of the wrong shape."""

from collections.abc import Sequence

from workings.case.schema.scenario import SECTIONS

# For each section, an element's name and its fields.
_ELEMENTS = {
    "generators": ("G1", "{marginal_cost: 10, capacity: 100}"),
    "loads": ("Town", "{demand: 150}"),
    "lines": ("1-2", "{reactance: 0.1, capacity: 100}"),
    "storage": ("Battery", "{power: 50, energy: 100}"),
    "contracts": ("Hedge", "{type: cfd, seller: G1, buyer: Town, quantity: 100, strike: 30}"),
}
_SHAPES = {
    "buses": "[1, 2, 3]",
    "parameters": "{load: 150}",
    "choose": "[100, 150, 200]",
    "parts": "[{ask: Find the price., find: [price]}]",
    "questions": "[first.yaml, second.yaml]",
    "with": "{loads.Town.demand: 200}",
    "sweep": "{loads.Town.demand: [100, 150, 200]}",
    "solve_for": "{path: loads.Town.demand, from: 0, to: 500, until: impossible}",
    "expect": "{price: 30}",
    "find": "[price, output]",
    "show": "[diagram]",
    "choices": "[It rises, It falls]",
    "correct": "2",
    "let": "{energy: 50 * 3}",
    "offers": "[[100, 12], [50, 14]]",
    "bids": "[[100, 40], [50, 25]]",
    "closes": "[17, 15.5, 18]",
    "spot": "{buy_at: 30, sell_at: 25}",
    "reservoir": "{energy: 500, inflow: 20}",
    "reserve": "{price: 5, max: 50}",
    "commitment": "{start_cost: 500}",
    "investment": "{per_year: 35000}",
    "notation": "{price: lambda}",
    "terms": "{marginal cost: incremental cost}",
}


def example_at(path: Sequence[str | int]) -> str | None:
    """The innermost key of the path that has a shape to show, written out. An element keeps the author's name."""
    if path and path[0] in SECTIONS and len(path) <= 2:
        name, fields = _ELEMENTS[str(path[0])]
        return f"{path[0]}: {{{path[1] if len(path) == 2 else name}: {fields}}}"
    key = next((step for step in reversed(path) if step in _SHAPES), None)
    return f"{key}: {_SHAPES[key]}" if isinstance(key, str) else None
