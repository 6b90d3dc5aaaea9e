"""Reliability, monitoring, fatigue and crack growth, from a formula's stress or a solve's."""
