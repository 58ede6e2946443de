"""Running tasks here, in local processes or on a cluster, through one interface."""
