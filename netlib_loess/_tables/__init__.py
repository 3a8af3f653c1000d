"""Users' tables: from a file as it was saved to columns of numbers and dates.

It may use ``_base``.
"""
