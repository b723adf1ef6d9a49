"""Query text to basic graph patterns, and back."""
