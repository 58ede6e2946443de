"""What compiled code stands on: the kernel cache, and arrays passed as one pointer."""
