"""The types that the stages hand to each other. Nothing here imports a stage."""
