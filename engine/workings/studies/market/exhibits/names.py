"""The market's exhibits by name, apart from their code so that checking a case does not import the solvers."""

EXHIBITS = ("formulation", "dual", "merit_order", "curves", "diagram", "ptdf")
