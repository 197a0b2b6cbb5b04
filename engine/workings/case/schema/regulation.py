"""A generator's offer to leave its day-ahead schedule in real time."""

from typing import Self

from pydantic import Field, model_validator

from workings.case.schema.fields import Capacity, Model, Price, Varying


class Regulation(Model):
    up_price: Varying[Price | None] = Field(None, description="What it asks for output above its schedule")
    down_price: Varying[Price | None] = Field(None, description="What it pays back for output below its schedule")
    up_max: Varying[Capacity | None] = Field(None, description="By default, as far as its capacity")
    down_max: Varying[Capacity | None] = Field(None, description="By default, as far as its minimum")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for side, price, most in (("up", self.up_price, self.up_max), ("down", self.down_price, self.down_max)):
            if most and price is None:
                raise ValueError(f"{side}_max has no price; add {side}_price")
        if self.up_price is None and self.down_price is None:
            raise ValueError("it offers nothing; give up_price, down_price or both")
        if self.up_price is not None and self.down_price is not None and self.down_price > self.up_price:
            raise ValueError("down_price is above up_price, so moving both ways at once would pay; swap them")
        return self
