"""Tokens go in, and the reading of each number comes out: voting, evidence, formats."""
