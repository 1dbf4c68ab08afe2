"""Scans: generated pages as hard as real ones, their scores, and the figure network's training."""
