"""Resolves reuse once: usages, calls, redefinitions, arguments and multiplicities become occurrences.

The analyses get a model that is written out flat, and ask ``expansion.Occurrences`` about the rest.
"""
