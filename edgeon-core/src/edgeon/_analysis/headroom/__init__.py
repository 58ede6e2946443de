"""How much growth a plan's sites and links can take, and what fills first."""
