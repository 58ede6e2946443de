"""One module for each kind of file. Each yields sheets of raw values."""
