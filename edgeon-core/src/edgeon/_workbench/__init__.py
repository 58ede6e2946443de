"""The workbench: a local page over the Python API. Its work is done by `jobs`, in other processes."""
