"""For those who use and write plugins: the list of what is installed, and a package to start."""
