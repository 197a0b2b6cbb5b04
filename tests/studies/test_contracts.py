"""Contracts, in a market and in the settlement study."""

import random
import re

import pytest

import workings
from calculator import assert_reads_right
from claims.contracts import COLLAR
from support import RELEASED, html_of, random_market, random_operations, results_of, solvable, text_of
from writing import assert_sound

HEDGE = RELEASED / "contracts/hedge.yaml"


def random_contract(rng, case):
    kind, bus = rng.choice(["cfd", "forward", "future", "call", "put", "ftr"]), lambda: rng.choice(case["buses"])
    one, other = rng.sample([*case["generators"], *case["loads"], "Bank"], 2)
    terms = {
        "cfd": {"seller": one, "buyer": other, "strike": 20},
        "forward": {"seller": one, "buyer": other, "price": 25},
        "future": {"seller": one, "buyer": other, "price": 25, "closes": [24, 27.5]},
        "ftr": {"holder": one, "from": bus(), "to": bus()},
    }.get(kind, {"holder": one, "writer": other, "strike": rng.choice([10, 30]), "fee": rng.choice([0, 1.5])})
    return {"type": kind, "quantity": rng.choice([25, 50]), **terms} | ({} if kind == "ftr" else {"reference": bus()})


def with_contracts(seed):
    rng, case = random.Random(seed), random_market(seed, full=True) if seed % 3 else random_operations(seed)
    case["contracts"] = {f"c{n}": random_contract(rng, case) for n in range(rng.randint(1, 4))}
    return case | {"parts": [{"id": "a"}, {"id": "b", "study": "settlement"}]}


@pytest.mark.parametrize("seeds", [range(start, start + 12) for start in (0, 12, 24)])
def test_money_sums_to_zero_with_the_pool_and_the_network(seeds):
    solved = list(solvable(with_contracts, seeds))
    assert len(solved) > 6
    for case, solution in solved:
        market, settled = solution["a"], solution["b"]
        nets = {key: value for key, value in settled.items() if key.startswith("net.") and "@" not in key}
        assert nets == pytest.approx({key: market[key] for key in nets})
        network = market["congestion_surplus"] - settled.get("ftr_payout", 0)
        outside = market["tax_revenue"] + market.get("spot_cost", 0) - market.get("reserve_payment", 0)
        if not ("spot" in case and {"price_cap", "price_floor", "pricing"} & set(case)):
            assert sum(nets.values()) + network + outside == pytest.approx(0, abs=1e-6)
        assert_sound(solution)


def test_the_risk_that_is_left_is_named():
    assert "The hedge is perfect for D and L1" in text_of(HEDGE)
    assert "L1 has location risk: it loses if the price at bus 1 rises against that at bus 3" in text_of(
        HEDGE, {"contracts.right": None}
    )
    assert "For D, the contracts and the trade differ by 40" in text_of(HEDGE, {"contracts.*.quantity": 60})


def test_rights_beyond_what_the_network_can_carry_are_not_covered():
    assert "The surplus covers the rights exactly" in text_of(HEDGE, {"contracts.right.quantity": 400})
    assert "falls short of the rights by $333.33" in text_of(HEDGE, {"contracts.right.quantity": 500})


def test_a_contract_across_different_prices_needs_a_reference():
    with pytest.raises(workings.CaseError, match="contract sale needs a reference"):
        workings.solve(HEDGE, {"contracts.sale.reference": None})


def test_an_owner_named_in_a_contract_trades_for_its_units():
    results = results_of(
        HEDGE,
        {
            "generators.D.owner": "Acme",
            "generators.C.owner": "Acme",
            "contracts.sale.seller": "Acme",
            "parts": [{"id": "a"}],
        },
    )
    assert results["net.Acme"] == 440 * 10 + 100


def test_given_prices_and_quantities_may_differ_by_period():
    case = {
        "periods": {"night": 8, "day": 16},
        "contracts": {"c": {"type": "cfd", "seller": "G", "buyer": "L", "quantity": "100 MW", "strike": 30}},
        "parts": [{"study": "settlement", "prices": [20, 40], "sold": {"G": [50, 100]}, "bought": {"L": 100}}],
    }
    results = results_of(case)
    assert (results["contract.c@night"], results["contract.c"]) == (-1000, 8000)
    assert results["effective_price.G"] == (8 * 2000 + 16 * 3000) / 2000
    assert_reads_right(html_of(case))


def test_a_field_of_another_type_is_an_error():
    with pytest.raises(workings.CaseError, match="add strike and remove price"):
        workings.load(HEDGE, {"contracts.sale.strike": None, "contracts.sale.price": 11})


def test_the_risk_under_an_option_turns_at_its_strike_and_names_the_bus():
    call = {"type": "call", "holder": "town", "writer": "A", "quantity": 50, "strike": 40, "fee": 1, "reference": 2}
    case = {
        "buses": [1, 2],
        "lines": {"1-2": {"capacity": 50}},
        "generators": {"A": {"bus": 1, "marginal_cost": 20}, "B": {"bus": 2, "marginal_cost": 30}},
        "loads": {"town": {"bus": 2, "demand": 100}},
        "contracts": {"cap": call},
    }
    assert "the risk for A depends on the price at bus 2: below 40 $/MWh" in text_of(case)
    assert "At these quantities, the risk for town depends" in text_of(case)


def test_a_pool_with_several_prices_is_not_said_to_have_one():
    text = text_of(HEDGE)
    assert "of the bus where it is traded" in text
    assert "the pool, whose price is" not in text


def test_the_table_of_open_quantities_has_every_party_that_is_judged():
    assert re.search(r"Open \(MWh\)\s+D\s+3\s+100\s", text_of(HEDGE))


def test_an_injection_that_comes_to_zero_is_shown():
    assert re.search(r"80\s*−\s*80\s*=\s*0\s*MW", text_of(HEDGE))


def test_a_default_question_names_the_payments_with_nouns():
    case = {
        "generators": {"A": {"marginal_cost": 20}},
        "loads": {"town": {"demand": 100}},
        "contracts": {"sale": {"type": "cfd", "seller": "A", "buyer": "town", "quantity": 100, "strike": 25}},
        "parts": [{"id": "a"}, {"id": "b", "study": "settlement"}],
    }
    text = text_of(case)
    assert "the contract payment under contract sale" in text
    assert "Find the pool payment" in text
    assert "town pays A $500 under contract sale" in text


def test_a_call_protects_its_holder_and_not_its_writer():
    call = {"type": "call", "holder": "L", "writer": "G", "quantity": 100, "strike": 30, "fee": 1}
    part = {"study": "settlement", "prices": 40, "sold": {"G": 100}, "bought": {"L": 100}}
    text = text_of({"contracts": {"cap": call}, "parts": [part]})
    assert "L is protected against a rise in the price above 30 $/MWh" in text
    assert "G is still exposed to the price, but only below 30 $/MWh" in text


def test_the_writer_of_a_put_on_what_it_buys_is_exposed_only_above_the_strike():
    text = settled({"floor": CALL | {"type": "put", "holder": "G", "writer": "L"}})
    assert "L is still exposed to the price, but only above 30 $/MWh" in text


def test_a_party_whose_payments_cancel_is_not_left_out_of_the_closing_words():
    sale = {"type": "cfd", "seller": "G", "buyer": "L", "quantity": 100, "strike": 20}
    text = settled({"sale": sale}, prices=40, sold={"G": 50})
    assert "The net position of G is zero" in text


def test_a_part_that_asks_only_for_the_diagram_ends_by_saying_who_pays_whom():
    sale = {"type": "cfd", "seller": "G", "buyer": "L", "quantity": 100, "strike": 30}
    part = {"study": "settlement", "prices": 40, "sold": {"G": 100}, "bought": {"L": 100}, "find": ["money_flows"]}
    assert "so G pays L $1,000 under contract sale" in text_of({"contracts": {"sale": sale}, "parts": [part]})


def test_a_missing_effective_price_is_explained():
    part = {"study": "settlement", "prices": 30, "sold": {"A": 0}, "bought": {"town": 50}}
    case = {
        "contracts": {"c": {"type": "cfd", "seller": "A", "buyer": "town", "quantity": 50, "strike": 20}},
        "parts": [part | {"find": ["net", "effective_price"]}],
    }
    assert "A trades no energy on balance, so it has no effective price." in text_of(case)


@pytest.mark.parametrize(
    ("kind", "below", "above"),
    [("put", "−150 − 60 = −210 −160", "−150 −100"), ("call", "−150 −100", "−150 + 60 = −90 −40")],
)
def test_an_option_beside_another_contract_is_netted_on_each_side_of_its_strike(kind, below, above):
    contracts = {
        "sale": {"type": "cfd", "seller": "G", "buyer": "L", "quantity": 150, "strike": 25},
        "option": {"type": kind, "holder": "G", "writer": "Bank", "quantity": 60, "strike": 40},
    }
    part = {"study": "settlement", "prices": 45, "sold": {"G": 50}, "find": ["net.G"]}
    text = text_of({"contracts": contracts, "parts": [part]})
    assert f"G below 40 $/MWh 50 {below}\nG above 40 $/MWh 50 {above}\n" in text


def test_contracts_for_more_than_the_trade_are_called_an_over_hedge():
    assert "over-hedged" in text_of(HEDGE, {"contracts.*.quantity": 140})
    assert "over-hedged" not in text_of(HEDGE, {"contracts.*.quantity": 60})


def settled(contracts, **part):
    part = {"study": "settlement", "prices": 40, "sold": {"G": 100}, "bought": {"L": 100}} | part
    solution = workings.solve(case := {"contracts": contracts, "parts": [part]})
    assert_sound(solution)
    return text_of(case)


CALL = {"type": "call", "holder": "L", "writer": "G", "quantity": 100, "strike": 30}


def test_an_option_protects_its_holder_in_a_market_with_one_bus():
    case = {"generators": {"G": {"marginal_cost": 20}}, "loads": {"L": {"demand": 100}}, "contracts": {"cap": CALL}}
    assert "L is protected against a rise in the price above 30" in text_of(case)
    assert_sound(workings.solve(case))


def test_a_contract_on_the_same_side_as_the_trade_is_not_said_to_differ_from_it():
    text = settled({"more": {"type": "cfd", "seller": "L", "buyer": "G", "quantity": 100, "strike": 30}})
    assert "For G, the contracts offset none of the trade, and 200 MWh is open" in text
    assert "differ by" not in text


def test_options_that_cancel_at_their_strike_leave_one_slope():
    put = CALL | {"type": "put", "holder": "G", "writer": "L"}
    text = settled({"cap": CALL | {"quantity": 60}, "floor": put | {"quantity": 60}})
    assert "no bend in the payoff: at these quantities each rise of 1 $/MWh in the price earns it $40" in text
    assert "depends on the price" not in text


def test_a_deficit_is_not_said_to_cover_rights_that_pay_in():
    trades = {"sold": {"G": {"quantity": 100, "bus": 1}}, "bought": {"L": {"quantity": 100, "bus": 2}}}
    right = {"type": "ftr", "holder": "L", "from": 1, "to": 2, "quantity": 100}
    text = settled({"right": right}, prices={1: 40, 2: 35}, **trades)
    assert "just makes up the pool’s deficit" in text
    assert "covers the rights" not in text


@pytest.mark.parametrize(
    ("find", "first", "second"),
    [
        (["contract", "net"], "L exercises", "In all, G receives"),
        (["net.L"], "In all, L pays $3,000", "L exercises"),
        (["contract", "effective_price.L"], "L pays an effective price of 30 $/MWh ($3,000 in all)", "L exercises"),
    ],
)
def test_the_closing_words_open_with_what_was_asked(find, first, second):
    text = settled({"cap": CALL}, find=find)
    assert text.index(first) < text.index(second)


def test_a_collar_is_not_said_to_leave_the_gain_open():
    text = text_of(COLLAR).replace("\xa0", " ")
    assert "above 60 $/MWh, but gains nothing more once the price is below 40 $/MWh" in text
