"""Drop-in replacements for the interfaces of other packages.

They may use ``_model`` and the layers below it.
"""
