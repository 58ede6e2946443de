"""The heuristic explorers `hsa`, `tsa`, `ea` and `mec`. Use them by name."""
