"""Keeps a model's analysis up to date while its files are edited. Internal: start at ``session.Session``."""
