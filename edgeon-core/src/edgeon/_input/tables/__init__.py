"""From sheets of raw values to checked rows."""
