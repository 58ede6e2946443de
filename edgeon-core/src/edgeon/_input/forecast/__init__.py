"""Demands that change from year to year: from their rows to a scenario for each period."""
