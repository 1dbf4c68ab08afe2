"""The Python API. Its public names are those that `tablekit` itself exports."""
