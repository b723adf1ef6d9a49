"""The page that a browser gets. Its scripts, in `static`, are a client of the public routes.

This file imports nothing, since worker processes load `context` and have no use for Flask.
"""
