"""Solving a model in another process, which can be killed at any moment."""
