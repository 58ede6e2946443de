"""What the worker processes do. Each job takes plain values, and calls the Python API."""
