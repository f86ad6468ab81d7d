"""Changing an edition without writing TOML. What comes out is an ordinary edition file."""
