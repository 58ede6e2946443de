"""The compiled half of a Placement. `edgeon.kernels` is its public face."""
