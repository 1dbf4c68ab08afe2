"""An audit in; a chart of its clean values, with the wrong printed ones marked, out."""
