"""How well the reconciler finds, repairs and explains faults: `python -m benchmarks.accuracy`."""
