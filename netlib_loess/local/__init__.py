"""Local models beyond loess: y = z'theta(x) + e, each theta a local polynomial in x.

After Loader's LOCFIT and Nielsen's LFLM. Values are direct fits, or from LOCFIT's tree.
It may use ``_linear`` and the layers below it.
"""

from .._stored_names import publish
from ._fitting import fit
from ._result import LocalFit
from ._solving import Estimates

__all__ = ["Estimates", "LocalFit", "fit"]
publish(__name__)
