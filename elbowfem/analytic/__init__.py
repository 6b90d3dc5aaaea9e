"""Closed forms and code formulas, over arrays. Nothing here knows of finite elements."""
