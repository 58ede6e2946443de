"""The map: where things stand, its data, and its drawing in a browser or a picture."""
