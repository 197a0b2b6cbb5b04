"""`solve_for`: finds the value of one datum at which a condition first holds, and works it out by algebra."""
