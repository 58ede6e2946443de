"""EdgeON plugins worth copying, one to a file."""
