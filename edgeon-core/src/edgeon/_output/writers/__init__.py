"""The built-in writers, one module for each kind of file."""
