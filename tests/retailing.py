"""Random retailers and generators with forwards, and their positions worked out directly from the case."""

import random
from fractions import Fraction


def random_position(seed):
    rng = random.Random(seed)
    count = rng.choice([0, 0, 1, 2, 3, 5])

    def varying(*choices):
        return [rng.choice(choices) for _ in range(count)] if count and rng.random() < 0.7 else rng.choice(choices)

    cost = rng.choice([{"marginal_cost": 25}, {"marginal_cost": "10 + 0.1 P"}, {"cost": "50 + 20 P + 0.05 P^2"}])
    forward = {"type": "forward", "buyer": "Shop"}
    case = {
        "generators": {"Plant": cost},
        "contracts": {
            name: forward | {"seller": seller, "quantity": varying(0, 50, 100), "price": varying(-5, 30, 40)}
            for name, seller in (("base", "Plant"), ("top", "Trader"))[: rng.randint(1, 2)]
        },
    }
    if count:
        case["periods"] = rng.choice([count, {f"p{n}": rng.choice([1, 0.5, 4]) for n in range(count)}])
    part = {
        "study": "settlement",
        "tariff": {"Shop": varying(0, 40, 48)},
        "sold": {"Plant": varying(0, 50, 100, 120)},
        "bought": {"Shop": varying(0, 50, 100, 130)},
        "find": rng.choice([None, ["net_profit"], ["imbalance", "pool"], ["net", "net_profit.Shop", "money_flows"]]),
    }
    two_prices = {"imbalance": {"short": varying(-10, 40, 55), "long": varying(-20, 0, 30, 40)}}
    return case | {"parts": [part | rng.choice([two_prices, two_prices, {"prices": varying(-10, 20, 60)}])]}


def profits_of(case):
    """The net profits of Plant and Shop."""
    part, periods = case["parts"][0], case.get("periods", 1)
    prices = part.get("imbalance") or dict.fromkeys(("short", "long"), part["prices"])
    [curve] = case["generators"]["Plant"].values()
    fixed, linear, square = {25: (0, 25, 0), "10 + 0.1 P": (0, 10, 0.05)}.get(curve, (50, 20, 0.05))
    plant = shop = 0
    for n, hours in enumerate(periods.values() if isinstance(periods, dict) else [1] * periods):

        def now(value, n=n):
            return Fraction(value[n] if isinstance(value, list) else value)

        def settled(surplus):
            return max(surplus, 0) * now(prices["long"]) - max(-surplus, 0) * now(prices["short"])

        deals = [(now(each["quantity"]), now(each["price"])) for each in case["contracts"].values()]
        made, taken, (sold, price) = now(part["sold"]["Plant"]), now(part["bought"]["Shop"]), deals[0]
        plant += hours * (sold * price + settled(made - sold) - fixed - linear * made - square * made**2)
        energy = settled(sum(amount for amount, _ in deals) - taken) - sum(amount * rate for amount, rate in deals)
        shop += hours * (now(part["tariff"]["Shop"]) * taken + energy)
    return plant, shop
