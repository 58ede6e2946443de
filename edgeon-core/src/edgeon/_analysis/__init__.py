"""Questions about plans: why, what if, and at what price."""
