"""Estimates for what the input leaves out."""
