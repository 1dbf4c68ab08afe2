"""Limits on input, each well above what a real reference table needs."""

FILE_BYTES = 200 * 2**20
CELLS = 5_000_000
PDF_PAGES = 500
PDF_STREAM_BYTES = 64 * 2**20  # of one font, page or other part, unpacked; pictures have PIXELS
PDF_PAGE_BYTES = 4 * 2**20  # of drawing instructions; a dense ruled table takes a tenth of this
PDF_PAGE_CHARACTERS = 100_000  # a page of small print has 10,000
PDF_GROWTH = 200  # times the file's size, for all its parts together
PIXELS = 100_000_000  # of one page; A3 at 600 dpi has 70 million
UNPACKED_BYTES = 500 * 2**20  # of an xlsx, ods or docx file
CELL_SPAN = 1_000  # rows or columns that one cell may cover
SPEC_BYTES = 2**20
FORMULA_LENGTH = 2_000  # characters
FORMULA_DEPTH = 100  # nested operations
FITTED_CONSTANTS = 12  # in one formula
