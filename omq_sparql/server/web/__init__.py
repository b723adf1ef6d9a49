"""HTTP: the Flask application, and the server that `omq-sparql serve` runs it on."""
