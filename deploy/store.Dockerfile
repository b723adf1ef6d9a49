# The Oxigraph server, as the upstream store of compose.yaml.
FROM python:3.11-slim
RUN pip install --no-cache-dir "oxigraph>=0.5,<0.6"
RUN useradd --uid 10001 --user-group --no-create-home oxigraph && install -d -o oxigraph -g oxigraph /data
USER 10001:10001
EXPOSE 7878
ENTRYPOINT ["oxigraph", "serve", "--location", "/data", "--bind", "0.0.0.0:7878"]
