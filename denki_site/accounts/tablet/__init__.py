"""The two locks on a shared tablet: handed to a customer, and left idle."""
