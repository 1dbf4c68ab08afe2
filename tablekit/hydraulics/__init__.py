"""Pipe design: tables of losses in; sizes, runs and comparisons out."""
