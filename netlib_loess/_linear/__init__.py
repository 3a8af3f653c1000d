"""The one notion of a linear smoother, which ``analysis`` and ``local`` share.

It may use ``_model`` and the layers below it.
"""
