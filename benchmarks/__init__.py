"""Measurements behind docs/benchmarks.md. Run them with `nox -s bench`."""
