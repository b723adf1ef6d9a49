import re

import pytest

from omq_sparql import InputError, rules
from tests.rules.support import reasoner, solve


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("#prefix e: <http://example.org/>. p(e:a).", "p(:a)"),
        ("@prefix e: <http://example.org/> . p(e:a).", "p(:a)"),
        ("PREFIX e: <http://example.org/>\np(e:a-b.c).", "p(:a-b.c)"),
        ("\ufeffp(<http://example.org/a>).\r\n", "p(:a)"),
        ("q(:a). p(X):-q(X),X=:a. #show p/1.", "p(:a)"),
        ("q(1;2). p(N):-N=#count{X:q(X)}. #show p/1.", "p(2)"),
        ("b. c. 1{a:b}. p:-a :b;c. #show p/0.", "p"),
        ("p(X,Y):-X=1..2,Y=1..2,X<Y,Y>1.", "p(1,2)"),
        ("%* #script %* nested *% é *% p. % #include", "p"),
        ('p("#script é % :a &ask{ \\" \\n").', 'p("#script é % :a &ask{ \\" \\n")'),
        ('p("a"@en, "5"^^xsd:int, -1.50, 3000000000).', 'p("a"@en,5,-1.5,3000000000)'),
        ("#const n = 2. p(n, 6 & 3, (1,), #sup).", "p(2,2,(1,),#sup)"),
        ("p(:a). #show. #show X : p(X).", ":a"),
        ("#prefix e: <urn:e:>. p(e:, e:a). #show :a : p(_, _).", ":a p(e:,e:a)"),
        ("_p. -q.", "_p -q"),
        ("", ""),
    ],
)
def test_the_language_is_clingo_with_rdf_terms(program, expected):
    assert solve("", program) == [expected]
    assert solve("", rules.rewritten(reasoner()._answerer, program)) == [expected]


@pytest.mark.parametrize(
    ("program", "line", "cause"),
    [
        ("p.\n#script (python)\nprint(1)\n#end.", 2, "cannot run scripts"),
        ('p.\n\n#include "other.lp".', 3, "cannot include"),
        ("p(@f(1)).", 1, "external functions"),
        ("p(@f).", 1, "external functions"),
        ("#program step(t).", 1, "#program"),
        ("p :- &dl{ a }.", 1, "&ask"),
        ("p :- q\nr.", 2, "syntax error, unexpected <IDENTIFIER>: r."),
        ("p.\nq :- p\n", 2, "is a dot missing"),
        ("p(é).", 1, "unexpected 'é'"),
        ("p.\0 q.", 1, "unexpected '\\x00'"),
        ('p("a).', 1, "not closed"),
        ('p("\ud800").', 1, "not a character"),
        ("%* p.", 1, "not closed"),
        (
            "p :- &ask{\n:a a\n:B }.\nq(X) :- not &ask{ X a :B }.",
            4,
            "unsafe rule: no positive atom gives a value to X",
        ),
        ("p(X) :- &ask{ ?x a :B }.", 1, "write X and not ?x"),
        ("p(X) :- q(X), &ask{ ?X a :B }.", 1, "write X for the rule's variable"),
        ("p(X) :- q(X), &ask{ :a :n ?n FILTER(?n > X) }.", 1, "X is in no triple"),
        ("p(X) :- &ask{ { X a :A } UNION { :a a :A } }.", 1, "without a value"),
        ("p(ex:a).", 1, "the prefix 'ex:' is declared neither"),
        ("p(X) :- &ask{\n X a ex:A }.", 2, "the prefix 'ex:' is declared neither"),
        ("p(X) :- &ask{ X a :A .\n X :r X X }.", 2, "unexpected 'X'"),
        ("p(X) :- &ask{ X a :A.\nq :- r.", 1, "is not closed"),
        ("&ask{ :a a :A } :- p.", 1, "only in a body"),
        ("p(&ask{ :a a :A }).", 1, "only in a body"),
        ("p :- &ask{ <a> a :A }.", 1, "<a> is relative"),
        ("p :- &ask{ }.", 1, "no pattern"),
        ("p :- &ask{ SERVICE <urn:s> { ?a ?b ?c } }.", 1, "SERVICE"),
        ("p :- -&ask{ :a a :A . :b a :B }.", 1, "one triple"),
        ("p :- &ask[:A += q]{ :a a :A }.", 1, "the input q is no predicate"),
        ("q(1; 1, 2). p :- &ask[:A += q]{ :a a :A }.", 1, "q/1 or q/2"),
        ("q(1, 2). p :- &ask[:A += q]{ :a a :A }.", 1, ":A is a class, but q/2 fits a property"),
        ("q(1). p :- &ask[:A = q]{ :a a :A }.", 1, "then +=, -= or &="),
        ("q(1, 2). p :- &ask[owl:sameAs += q]{ :a a :A }.", 1, "of your own"),
        ("q(1). p :- &ask[:A += q]{ :a a :A MINUS { :a a :B } }.", 1, "cannot use MINUS"),
        ("__ask0.", 1, "reserved"),
        ("{ owl:a }.", 1, "an RDF term is not an atom"),
        ("#prefix e: <relative>.", 1, "absolute IRI"),
        ("#const a = b. #const b = a.", 1, "cyclic"),
    ],
)
def test_a_bad_program_gets_its_line_and_cause(program, line, cause):
    with pytest.raises(InputError, match=f"^my.lp, line {line}: .*{re.escape(cause)}"):
        rules.run(reasoner(":A a owl:Class . :a a :A .")._answerer, program, name="my.lp")
