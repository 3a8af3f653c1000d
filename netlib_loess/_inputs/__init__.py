"""Callers' objects and formulas in; plain float arrays and a schema out.

Only this layer knows the containers of other libraries, their masks and their units. Nothing above
it sees a frame, a date or a formula.
"""
