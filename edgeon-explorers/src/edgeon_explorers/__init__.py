"""The explorers `auto`, `hsa`, `tsa`, `ea` and `mec`. Use them by name."""
