"""Approved applications on their way to the retailer, and its answers on their way back."""
