"""Named formulas with units and citations, and the evaluator for formulas that people type."""
