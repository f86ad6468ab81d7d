"""Telling other systems of each change of state, as Standard Webhooks."""
