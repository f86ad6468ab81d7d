"""Fictitious shops, customers and applications, made through the real operations."""
