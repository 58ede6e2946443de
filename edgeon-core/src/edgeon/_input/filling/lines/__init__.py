"""From the lines of a map to links between nodes."""
