"""Bytes to text, JSON and XML, within stated limits."""
