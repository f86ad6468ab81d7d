"""One module for each scope: its routes, and the shapes of what they take and give."""
