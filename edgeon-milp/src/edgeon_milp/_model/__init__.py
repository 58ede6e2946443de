"""From a Problem to a Pyomo model, and from its values back to a Plan."""
