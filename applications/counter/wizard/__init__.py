"""The formtools wizard, run on a database draft."""
