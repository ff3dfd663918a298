import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Test workers, a server and a browser share the cores, and idle BLAS threads spin."""
    with threadpool_limits(1, "blas"):
        yield
