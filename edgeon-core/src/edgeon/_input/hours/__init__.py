"""Counters, named shapes and variants of a forecast, as a scenario's hours and profiles."""
