"""An audit as decided in; the indexed tables and the views that plain SQL reads, out."""
