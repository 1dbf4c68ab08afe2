"""A formula and its cells in; the authors' constants, conventions and scatter out."""
