# Build from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/lineshare \
    && /opt/lineshare/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
COPY --from=build /opt/lineshare /opt/lineshare
RUN useradd --create-home --uid 10001 lineshare
USER 10001
WORKDIR /home/lineshare
ENV PATH=/opt/lineshare/bin:$PATH \
    NUMBA_CACHE_DIR=/home/lineshare/.cache/numba \
    LINESHARE_HOST=0.0.0.0
# Compile the kernels now, so that workers start quickly on hosts with the same kind of processor.
RUN lineshare compile
EXPOSE 8000
CMD ["lineshare", "api"]
