"""Units: their names as people type them in; factors between them out."""
