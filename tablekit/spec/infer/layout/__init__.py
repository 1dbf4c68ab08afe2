"""A grid in, a plan out: which rows are header, and which columns are keys and values."""
