"""The asserted triples, their export to the solver, and the overlay of inferred ones."""
