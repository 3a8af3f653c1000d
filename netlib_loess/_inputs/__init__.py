"""Frames, times and formulas in; plain float arrays and a schema out.

Nothing above this layer sees a frame, a date or a formula. It may use ``_base``.
"""
