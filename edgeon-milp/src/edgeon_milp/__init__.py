"""The explorers `auto`, `milp` and `lns`. Use them by name."""
