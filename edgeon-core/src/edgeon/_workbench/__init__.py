"""The workbench: a local page over the Python API. `jobs` do its work, in other processes."""
