"""The explorers `milp` and `lns`. Use them by name."""
