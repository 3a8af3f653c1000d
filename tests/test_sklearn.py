import numpy as np
import pandas as pd
import pytest
from helpers import close, cloud
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import netlib_loess as nl
from netlib_loess.sklearn import LoessRegressor

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")

# These checks fit 10 to 30 features, and loess takes at most 8.
TOO_WIDE = {
    "check_dtype_object",
    "check_regressor_data_not_an_array",
    "check_regressors_int",
    "check_regressors_train",
    "check_sample_weight_equivalence_on_dense_data",
}


@parametrize_with_checks([LoessRegressor()])
def test_estimator_checks(estimator, check):
    if check.func.__name__ in TOO_WIDE:
        with pytest.raises((nl.LoessError, AssertionError), match="limit is 8 predictors"):
            check(estimator)
    else:
        check(estimator)


def test_what_the_wide_checks_would_check():
    x, y = cloud(200, 3)
    x, y = np.round(100 * x), np.round(100 * y)
    model = LoessRegressor().fit(x, y)
    assert model.score(x, y) > 0.8
    for same in ((x.astype(object), y.astype(object)), (x.astype(int).tolist(), y.astype(int))):
        assert (LoessRegressor().fit(*same).predict(x) == model.predict(x)).all()


def test_grid_search_over_a_weighted_pipeline():
    x, y = cloud(200, 2)
    weights = 1 + x[:, 0]
    pipeline = make_pipeline(StandardScaler(), LoessRegressor())
    search = GridSearchCV(
        pipeline, {"loessregressor__span": [0.3, 5]}, cv=KFold(3), error_score="raise"
    )
    search.fit(x, y, loessregressor__sample_weight=weights)
    assert search.best_params_ == {"loessregressor__span": 0.3}
    close(search.predict(x), nl.fit(x, y, weights=weights, span=0.3).fitted_values)


def test_beyond_the_training_range_with_named_columns(ethanol):
    frame, far = pd.DataFrame(ethanol.x, columns=["C", "E"]), pd.DataFrame({"C": [20], "E": [1.3]})
    direct = nl.fit(frame, ethanol.y, surface="direct", parametric="C")
    close(LoessRegressor(parametric=["C"]).fit(frame, ethanol.y).predict(far), direct.predict(far))
