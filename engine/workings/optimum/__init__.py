"""From a System to its Optimum: cvxpy, then an exact polish and the rules for ties and prices."""
