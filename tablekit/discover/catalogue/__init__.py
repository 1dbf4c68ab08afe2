"""The laws that are tried: TOML files go in, and families that are ready to fit come out."""
