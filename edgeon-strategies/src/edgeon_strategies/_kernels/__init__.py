"""The strategies' inner loops, which compiled explorers call directly."""
