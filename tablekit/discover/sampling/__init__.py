"""Where to look: a quantity's cells go in, and guesses at their places and arguments come out."""
