"""The handbook's and the papers' figures, recomputed and redrawn.

It may use every layer but ``_cli``.
"""
