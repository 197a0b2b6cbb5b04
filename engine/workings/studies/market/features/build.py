"""Capacity as a choice: each plant is built until its scarcity rents just pay for it."""

from workings.derivation.ledger import Topic
from workings.optimum.constraints.build import IN_USE, Building
from workings.studies.market.features.base import Feature


class BuildFeature(Feature):
    constraint = Building()
    statement = "A plant gives no more than is available of the capacity that is built."
    limits = {IN_USE: "the scarcity rent on its capacity"}
    topics = {"capacity": Topic("Capacity", of="Plant", with_total=False)}
