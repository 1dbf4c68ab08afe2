"""Tables from words with positions, for text grids, PDFs and scans alike.

Numbers that stand under one another make a body (`bodies`), the body makes columns (`columns`),
the lines above are sorted into those columns (`headers`), and `tables` puts the parts together.
"""
