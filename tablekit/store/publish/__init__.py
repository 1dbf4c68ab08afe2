"""The public views of a database in; plain tables in another database, out."""
