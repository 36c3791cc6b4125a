import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The tests run side by side, and their matrices are too small to gain from more threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

gc.set_threshold(100_000, 20, 20)  # as the command does

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="module")
def rough_headline_range(request):
    """Every run draws the range of its totals, but only one module needs that to be accurate."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.name != "test_headline.py":
            for limit in ("_FEWEST_DRAWS", "_MOST_DRAWS"):
                patch.setattr(f"upriver.analyses.equilibrium.spread.{limit}", 8)
        yield


@pytest.fixture(autouse=True, scope="module")
def one_process_a_test(request):
    """The tests share the cores already, so a slow moment must not start a pool."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.name != "test_parallel.py":
            patch.setattr("upriver.common.parallel._WORTH_A_PROCESS_S", 1e9)
        yield


@pytest.fixture(autouse=True, scope="session")
def compiled_loops():
    """Or it would be chance which tests meet them. test_compiled.py holds Python to the same."""
    with pytest.MonkeyPatch.context() as patch:
        for limit in ("_WORTH_LOADING_S", "_WORTH_COMPILING_S"):
            patch.setattr(f"upriver.common.compiled.{limit}", 0)
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of real layers beside the checkout. CI must have it; elsewhere tests skip."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"CI needs the real layers in {folder}")
        pytest.skip("the real layers are not in ../shared/data")
    return folder
