"""Random markets whose loads have a utility, a minimum or a maximum."""

import random

from support import random_generator

_CURVES = [
    {"utility": "80 Q - 0.25 Q^2"},
    {"utility": "40 Q - 0.5 Q^2"},
    {"utility": "35 Q", "max": 60},
    {"inverse_demand": "60 - 0.5 Q"},
    {"demand": "100 - 2 price"},
    {"bids": [[25, 20], [50, 60]]},
    {"demand": 50, "lost_load_value": 30},
    {"demand": 50, "sensitive_above": 20, "sensitivity": 2},
]


def random_buyer(rng):
    return rng.choice(_CURVES) | rng.choice(
        [{}, {"min": 20}, {"max": 40}, {"min": 30, "max": 60}, {"min": 40, "max": 40}]
    )


def random_buyers_market(seed, **part):
    rng = random.Random(seed)
    return {
        "generators": {f"G{n}": random_generator(rng, True) for n in range(rng.randint(1, 3))},
        "loads": {f"D{n}": random_buyer(rng) for n in range(rng.randint(1, 2))},
        "parts": [{"id": "a", "find": ["output", "demand", "price", "consumer_surplus", "curves"]} | part],
    }
