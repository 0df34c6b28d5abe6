# Build with `make image`. The base must have Python 3.11 with venv, as `python`.
ARG BASE=python:3.11.13-slim-bookworm

FROM ${BASE} AS build
WORKDIR /src
COPY README.md pyproject.toml deploy/constraints.txt ./
COPY client/optrule client/optrule
COPY service/optrule_service service/optrule_service
RUN python -m venv /opt/optrule \
    && /opt/optrule/bin/pip wheel --no-cache-dir --no-deps --wheel-dir dist . \
    && /opt/optrule/bin/pip install --no-cache-dir --no-compile --constraint constraints.txt \
        "$(echo dist/*.whl)[dask,postgres]"
# Nothing that runs in the image uses pip, the libraries' own tests, C headers or Arrow's servers.
WORKDIR /opt/optrule/lib/python3.11/site-packages
RUN /opt/optrule/bin/pip uninstall --yes pip setuptools \
    && find . -type d -name tests -prune -exec rm -r {} + \
    && rm -r pyarrow/include pyarrow/*flight* pyarrow/_substrait* \
    && /opt/optrule/bin/python -m compileall -q -j 0 .
RUN NUMBA_CACHE_DIR=/opt/optrule/compiled /opt/optrule/bin/optrule compile \
    && chmod -R a+rX /opt/optrule/compiled

FROM ${BASE}
# The reader of OpenStreetMap files links to this library, which a slim base may lack.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -r /var/lib/apt/lists/*
COPY --from=build /opt/optrule /opt/optrule
RUN install --directory --owner 10001 --group 10001 /var/lib/optrule
# The root may be read-only: the store and a copy of the compiled code are all that is written.
ENV PATH=/opt/optrule/bin:/usr/local/bin:/usr/bin:/bin \
    NUMBA_CACHE_DIR=/var/lib/optrule/compiled \
    SQLITE_TMPDIR=/var/lib/optrule \
    OPTRULE_STORE=/var/lib/optrule/store.db \
    OPTRULE_LISTEN=0.0.0.0:50051 \
    OPTRULE_METRICS_LISTEN=0.0.0.0:9464
USER 10001:10001
VOLUME /var/lib/optrule
EXPOSE 50051 9464
ENTRYPOINT ["optrule"]
CMD ["serve"]
