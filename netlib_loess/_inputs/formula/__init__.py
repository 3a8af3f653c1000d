"""Model formulas, with R's meaning: parsed once into a tree, and evaluated in floating point.

A term is saved with its model and evaluated again after loading, so it can hold only arithmetic
and listed functions: opening someone's file must not run their code.
"""
