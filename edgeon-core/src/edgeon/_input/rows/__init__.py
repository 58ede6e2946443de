"""From interpreted sheets to checked rows."""
