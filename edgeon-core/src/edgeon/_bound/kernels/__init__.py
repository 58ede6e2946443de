"""The inner loops of the bound."""
