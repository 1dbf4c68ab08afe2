"""Pipe and channel design: clean tables in; sizes, runs, comparisons and flows out.

`losses` reads one table's gradient for a given water, material and method. `sizing`, `runs` and
`comparison` are built on it. `channels` needs only Manning's formula and the table of n.
"""
