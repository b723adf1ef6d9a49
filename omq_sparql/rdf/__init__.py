"""RDF files to quads."""
