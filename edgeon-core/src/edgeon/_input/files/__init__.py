"""Bytes to text, JSON, XML and the members of archives, within stated limits."""
