"""Private: the Pyomo model, a module for each topic."""
