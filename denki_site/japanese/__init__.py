"""Japanese text, dates and glyphs, as people type them. Nothing here needs Django."""
