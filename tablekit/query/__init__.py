"""Questions to a table's clean values.

`table.LookupTable` is the way in. It reads a question through `keys`, and asks one `Estimator`
for each quantity. An estimator compiles the quantity's cells (`samples`) into a `Surface`: every
key value of every page makes one lattice (`mesh`), on which a look-up is a few array reads.
`caveats` adds what the audit knows against the answer.
"""
