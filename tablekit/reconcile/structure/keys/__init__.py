"""Keys and the cells under them in; proposals on misread keys and on lines out of order, out."""
