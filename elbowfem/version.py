"""The release. It has a module of its own, so that any layer may import it."""

VERSION = "0.1.0"
