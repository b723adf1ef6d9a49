"""A SPARQL query to the plain query that returns its certain answers."""
