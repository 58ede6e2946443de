"""A lower bound on every plan, over all routes. See docs/bound.md."""
