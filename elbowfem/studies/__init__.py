"""The analyses: what joins meshes, formulas and statistics into one result."""
