"""The short report of a market over a great many periods: totals and charts, with results by period on request."""
