"""Expression trees, polynomials, units and exact linear algebra, shared by every stage."""
