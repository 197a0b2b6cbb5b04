"""From a case to a System: a networkx graph with blocks of supply and demand."""
