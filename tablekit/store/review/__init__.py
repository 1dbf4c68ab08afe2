"""A reviewer's decisions in; an audit with those decisions applied, out."""
