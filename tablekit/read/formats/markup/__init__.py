"""Formats whose markup gives each cell. A reader lists the cells, and `cells` lays them out."""
