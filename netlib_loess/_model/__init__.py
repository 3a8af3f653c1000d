"""``fit``, its result, and saved models.

It may use ``_inputs``, ``_calls`` and ``_base``.
"""
