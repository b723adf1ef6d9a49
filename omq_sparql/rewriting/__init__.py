"""Axioms and conjunctive queries to Datalog."""
