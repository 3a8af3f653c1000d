"""The figures, axes and marks that every picture is made of. Needs the ``plots`` extra.

It may use ``_model`` and the layers below it.
"""

from .._base.messages import require

require("matplotlib", "plots")
