"""The Monte Carlo study of a growing defect, directly or by a surrogate."""
