"""How often the law is found unaided, and what is claimed where there is none."""
