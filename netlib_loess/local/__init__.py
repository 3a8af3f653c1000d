"""Local regression beyond loess: other kernels and bandwidths, cubics, and varying coefficients.

The models are those of Loader's LOCFIT and Nielsen's LFLM.
"""

from .._stored_names import publish
from ._estimates import Estimates
from ._fitting import fit
from ._local_fit import LocalFit

__all__ = ["Estimates", "LocalFit", "fit"]
publish(__name__)
