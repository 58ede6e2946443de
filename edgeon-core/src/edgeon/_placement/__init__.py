"""The state that searches change: routes, open sites and flows."""
