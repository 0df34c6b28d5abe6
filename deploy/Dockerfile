# Build from the repository's root: docker build --file deploy/Dockerfile --tag optrule:0.2.0 .
FROM python:3.11.13-slim-bookworm AS build
WORKDIR /src
COPY README.md pyproject.toml deploy/constraints.txt ./
COPY client/optrule client/optrule
COPY service/optrule_service service/optrule_service
RUN python -m venv /opt/optrule \
    && /opt/optrule/bin/pip wheel --no-cache-dir --no-deps --wheel-dir dist . \
    && /opt/optrule/bin/pip install --no-cache-dir --constraint constraints.txt \
        "$(echo dist/*.whl)[dask,postgres]" \
    && NUMBA_CACHE_DIR=/opt/optrule/compiled /opt/optrule/bin/optrule compile \
    && chmod -R a+rX /opt/optrule/compiled

FROM python:3.11.13-slim-bookworm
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
