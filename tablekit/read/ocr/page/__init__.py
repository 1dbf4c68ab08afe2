"""A picture goes in, and tokens come out: cleaning, rules, runs, glyphs, tokens, columns."""
