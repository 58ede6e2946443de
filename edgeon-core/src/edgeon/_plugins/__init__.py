"""Hooks, and how plugins are found, checked, given their parameters and called."""
