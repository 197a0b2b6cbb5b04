"""What is said of a plant as an investment, checked against its accounts year by year."""

from pytest import approx

from checking import checks
from projects import Books
from workings.studies.appraisal.project import Lack
from workings.system.curves import cost_with_carbon

NIL = approx(0, abs=1e-2)


def sign(books):
    return 0 if books.profit() == NIL else 1 if books.profit() > 0 else -1


def share_in(statement, slot):
    return float(statement.slots[slot].value) / 100


@checks("appraisal.left-out")
def left_out(statement, place):
    system, names = statement.about
    assert set(names) == {name for name, unit in system.scenario.generators.items() if unit.investment is None}


@checks("appraisal.at-full-output")
def curved(statement, place):
    for project in statement.about:
        curve = cost_with_carbon(project.scenario, project.unit)
        assert curve.at(2) != 2 * curve.at(1)


@checks("appraisal.brackets")
def brackets(statement, place):
    books = Books(statement.about)
    assert books.npv(share_in(statement, "low")) > 0 > books.npv(share_in(statement, "high"))


@checks("appraisal.hits", "appraisal.returns")
def is_the_rate(statement, place):
    assert Books(statement.about).npv(share_in(statement, "rate")) == NIL


@checks("appraisal.irr-confirmed")
def confirmed(statement, place):
    assert all(Books(project).npv(project["irr"].value) == NIL for project in statement.about)


@checks("appraisal.npv-point")
def npv_point(statement, place):
    project, scale = statement.about
    assert place.holder.at == approx((project.terms.years, Books(project).npv() / scale), abs=1e-6)


@checks("appraisal.payback-point")
def payback_point(statement, place):
    books, (year, height) = Books(statement.about), place.holder.at
    assert (books.cash() * year, height) == approx((books.capital, 0))


@checks("appraisal.cost-point")
def cost_point(statement, place):
    books = Books(statement.about)
    assert place.holder.at == approx((books.share, books.levelised))


@checks("appraisal.pays", "appraisal.does-not-pay", "appraisal.breaks-even")
def pays(statement, place):
    signs = {"appraisal.pays": 1, "appraisal.does-not-pay": -1, "appraisal.breaks-even": 0}
    assert sign(Books(statement.about)) == signs[statement.id]


@checks("appraisal.some-pay")
def some_pay(statement, place):
    projects, count = statement.about
    assert sum(sign(Books(project)) > 0 for project in projects) == count


@checks("appraisal.cheapest", "appraisal.best")
def first_in_rank(statement, place):
    everyone, best = statement.about
    is_by_cost = statement.id == "appraisal.cheapest"
    merits = {each: -Books(each).levelised if is_by_cost else Books(each).npv() for each in everyone}
    assert best == [each for each in everyone if merits[each] == approx(max(merits.values()), rel=1e-12)]


@checks("appraisal.unlike")
def unlike(statement, place):
    assert len({Books(project).share for project in statement.about}) > 1


@checks("appraisal.needs")
def needs(statement, place):
    assert Books(statement.about).profit(price=float(statement.slots["cost"].value)) == NIL


@checks("appraisal.pays-back", "appraisal.too-late")
def pays_back(statement, place):
    books, years = Books(statement.about), statement.slots["time"].value
    assert books.cash() * years == approx(books.capital)
    assert (years > (books.terms.years or years)) == (statement.id == "appraisal.too-late")


@checks("appraisal.breaks-even-at", "appraisal.out-of-reach")
def break_even(statement, place):
    books, most = Books(statement.about), float(statement.about.unit.availability)
    assert books.profit(share=share_in(statement, "share")) == NIL
    assert (books.profit(share=most) < -1e-6) == (statement.id == "appraisal.out-of-reach")


@checks("appraisal.lacks", "appraisal.ground")
def lacks(statement, place):
    projects, cause = statement.about
    assert all(is_so(Books(project), cause) for project in projects)


def is_so(books, cause):
    return {
        Lack.NO_CAPITAL: books.terms.capital is None,
        Lack.NO_LIFE: books.terms.annuity_factor is not None,
        Lack.FREE: books.capital == 0,
        Lack.NO_INCOME: books.cash() <= 0,
        Lack.ONLY_INTEREST: books.cash() <= books.capital * (books.terms.rate or 0) + 1e-6,
        Lack.NO_MARGIN: books.cash(share=1) <= books.cash(share=0),
    }[cause]


def plant(rate=0.1, capital=876000, **more):
    return {"capacity": 10, "marginal_cost": 20, "investment": {"capital": capital, "rate": rate, "years": 10}} | more


def case(plants, *parts):
    listed = [{"id": f"p{n}", "study": "appraisal", "capacity_factor": 0.5} | part for n, part in enumerate(parts)]
    return {"generators": plants, "loads": {"D": {"demand": 5}}, "parts": listed}


CASES = [
    case({"A": plant(), "Old": {"marginal_cost": 5}}, {"price": 70}, {"price": 25}, {"price": 20}, {}),
    case({"A": plant(rate=0)}, {"price": 40}),
    case(
        {"A": plant(), "B": plant(capital=500000, marginal_cost="20 + 0.1 P")},
        {"price": 90},
        {"capacity_factor": {"A": 0.9, "B": 0.2}, "find": ["levelised_cost", "curves"]},
    ),
    case({f"G{n}": plant(capital=400000 * n) for n in range(4)}, {"price": 55, "find": ["npv", "irr"]}),
]
