"""A quantity's clean cells in; its value, error and status at any point, out."""
