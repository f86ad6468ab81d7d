"""The shop counter: its home page, the wizard, and the pages around them."""
