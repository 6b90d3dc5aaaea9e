"""Checks an install. Only `probes` imports a library, and it runs in a child process."""
