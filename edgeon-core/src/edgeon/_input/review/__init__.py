"""What is valid, and still unlikely to be meant."""
