"""Densities and intervals. Nothing here knows of pipes."""
