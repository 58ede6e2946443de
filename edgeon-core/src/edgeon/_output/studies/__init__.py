"""Tables and charts of comparisons, trade-offs and failures."""
