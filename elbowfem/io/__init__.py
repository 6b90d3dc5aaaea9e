"""Input files into model objects, and results into files. Nothing numerical imports this."""
