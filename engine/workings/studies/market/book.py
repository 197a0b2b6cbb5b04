"""The accounts of a market."""

from workings.studies.accounts import Accounts, Known
from workings.studies.market.view import View

__all__ = ["Book", "Known"]

Book = Accounts[View]
