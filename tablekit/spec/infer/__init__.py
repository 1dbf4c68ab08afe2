"""Working out a table's spec from the table itself and a few options."""
