"""The baseline of `step`: the site with a stock formtools wizard beside its own."""
