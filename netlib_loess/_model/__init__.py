"""``fit``, its result, and saved models.

It may use ``_inputs``, ``_binding`` and ``_base``.
"""
