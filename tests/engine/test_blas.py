from threadpoolctl import threadpool_info, threadpool_limits

import optrule as o
from optrule_service import engine
from optrule_service.engine.util import blas
from tests.engine import plain


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_training_leaves_the_callers_blas_threads_as_they_were_even_if_calls_overlap():
    blas._libraries.cache_clear()  # other tests may have loaded further libraries since
    with threadpool_limits(2, user_api="blas"):
        first, second = blas.one_blas_thread(), blas.one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        engine.train(*plain.random_case(0), o.Options(depth=1))
        assert threads() == {2}
