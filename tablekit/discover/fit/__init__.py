"""Families and a scene go in; the laws that the cells bear out come out, with their evidence."""
