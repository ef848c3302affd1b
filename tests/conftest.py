"""Start Sage, and make every random test repeatable."""

import gc

import pytest
from hypothesis import HealthCheck, settings

import sage_cycles.compat  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _seed_sage():
    from sage.misc.randstate import set_random_seed

    set_random_seed(0)


@pytest.fixture(autouse=True)
def _let_ctrl_c_through():
    """Hypothesis times the collector in a callback, where Python would discard an interrupt."""
    gc.callbacks[:] = [
        c for c in gc.callbacks if not getattr(c, "__module__", "").startswith("hypothesis")
    ]
