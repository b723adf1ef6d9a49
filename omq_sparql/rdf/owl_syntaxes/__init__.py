"""The syntaxes of OWL that are not RDF. Each is read into elements, and those are mapped to triples."""
