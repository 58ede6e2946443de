"""Where things stand on a drawing."""
