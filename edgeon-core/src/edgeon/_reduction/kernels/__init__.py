"""The inner loops over the cost matrix."""
