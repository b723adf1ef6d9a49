# From the root of the repository: docker build -f deploy/Dockerfile -t omq-sparql .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml README.md ./
COPY omq_sparql omq_sparql
RUN python -m venv /opt/omq-sparql && /opt/omq-sparql/bin/pip install --no-cache-dir .

FROM python:3.11-slim
COPY --from=build /opt/omq-sparql /opt/omq-sparql
RUN useradd --uid 10001 --user-group --no-create-home omq && install -d -o omq -g omq /data
USER 10001:10001
WORKDIR /data
ENV PATH=/opt/omq-sparql/bin:$PATH OMQ_HOST=0.0.0.0 OMQ_PORT=8000
EXPOSE 8000
HEALTHCHECK --start-period=5m CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['OMQ_PORT'])); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["omq-sparql", "serve"]
