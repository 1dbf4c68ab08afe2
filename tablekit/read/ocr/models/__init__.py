"""The two recognizers: a line of type goes in, and the chances of its characters come out."""
