"""Pictures of fits and of their residuals, after the loess papers. It needs the ``plots`` extra.

Each function draws on the ``ax`` or ``fig`` that it is given, or on a new one, and returns it.
"""

from .. import _drawing  # noqa: F401  (it names the extra if that is missing)
from .._stored_names import publish
from ._coplots import coplot, equal_count_intervals, scatterplot_matrix, surface_coplot
from ._diagnostics import (
    lag,
    normal_quantiles,
    residuals,
    residuals_against,
    spread_location,
)
from ._fits import contour, curve, kd_tree, perspective, show_fit, slope
from ._models import (
    coefficients,
    component_residuals,
    cp_plot,
    gcv_plot,
    interaction,
    levels,
    m_plot,
)

__all__ = [
    "coefficients",
    "component_residuals",
    "contour",
    "coplot",
    "cp_plot",
    "curve",
    "equal_count_intervals",
    "gcv_plot",
    "interaction",
    "kd_tree",
    "lag",
    "levels",
    "m_plot",
    "normal_quantiles",
    "perspective",
    "residuals",
    "residuals_against",
    "scatterplot_matrix",
    "show_fit",
    "slope",
    "spread_location",
    "surface_coplot",
]
publish(__name__)
