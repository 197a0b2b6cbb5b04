"""The settlement of contracts, shared by the `market` and `settlement` studies."""
