"""The text of a cq-program to clingo's syntax trees, in which a predicate stands for each query atom.

>>> from omq_sparql.rules.language.constants import SymbolMap
>>> from omq_sparql.rules.language.cq_program import parse_program
>>> program = parse_program("red(X) :- &ask{ X a :Red }.", "wine.lp", {"": "urn:x:"}, SymbolMap(), None)
>>> print(program.statements[0].node)
red(X) :- __ask0(X).
>>> program.queries[0].sparql()
'SELECT DISTINCT ?__0 { ?__0 a <urn:x:Red> }'

The `scanner` moves a `cursor` over the text. It has the `atom_parser` read the `query_atoms`, and writes RDF
terms as clingo's `constants`. `cq_program` has clingo parse the rest, and checks the `trees`. `unparsing` is
the way back.
"""
