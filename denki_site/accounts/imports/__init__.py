"""Loading shops and users from a spreadsheet: every row or none, and again with no effect."""
