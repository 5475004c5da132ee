import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import qmc

from rbd.numerics import sobol


@pytest.mark.parametrize("dimensions", [1, 2, 10, 1200])
@pytest.mark.parametrize("table", [True, False], ids=["with the table", "without it"])
def test_the_points_are_those_of_scipy(dimensions, table, monkeypatch, tmp_path):
    if not table:
        monkeypatch.setattr(sobol, "files", lambda _: tmp_path)
        dimensions += 1  # so that no table is remembered
    more = sobol.sobol(dimensions, np.random.SeedSequence(7))
    engine = qmc.Sobol(dimensions, bits=sobol.BITS, seed=np.random.default_rng(np.random.SeedSequence(7)))
    expected = engine.random_base2(13 if dimensions < 100 else 9).T
    assert np.array_equal(np.hstack([more(1), more(0), more(124), more(expected.shape[1] - 125)]), expected)


def test_they_do_not_load_the_statistics_of_scipy():
    script = (
        "import sys, numpy; from rbd.numerics.sobol import sobol; sobol(3, numpy.random.SeedSequence(0))(4);"
        "sys.exit('scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
