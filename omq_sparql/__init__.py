"""Certain answers to SPARQL queries under OWL ontologies with closed predicates."""
