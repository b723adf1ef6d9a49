"""Triples to axioms."""
