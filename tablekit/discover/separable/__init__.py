"""A matrix goes in, and comes out with row and column factors among its keys, if it has them."""
