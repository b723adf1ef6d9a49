"""Stores that cut results, forget their blank node labels, or change while they are read."""

from itertools import count

import pytest

from omq_sparql.errors import UpstreamError
from tests.upstream.support import PROLOGUE, Copying, Embedded, Proxy, dataset

# One row too few of :booked makes a room free, so a cut result gives wrong rows.
ROOMS = """
:booked omq:closed true .
:Free owl:equivalentClass [ owl:intersectionOf ( :Room [ owl:onProperty :booked ; owl:maxCardinality 0 ] ) ] .
"""
FREE = "SELECT ?x { ?x a :Free }"


def rooms(size):
    return ROOMS + ":spare a :Room ." + "".join(f":r{n} a :Room ; :booked :guest{n} ." for n in range(size))


@pytest.mark.parametrize("cap", [2, 7, 30, 31, 32, 61, 62])
def test_a_cap_without_a_header(mock, cap):
    assert Proxy(mock(rooms(30), cap=cap)).rows(FREE) == ["spare"]


def test_pages_in_no_repeatable_order(mock):
    server = mock(rooms(30), cap=12, shuffled=True)
    assert Proxy(server).rows(FREE) == ["spare"]
    assert any("ORDER BY" in call.query for call in server.calls)


def test_a_store_that_ignores_offsets(mock):
    def drop_offset(call):
        call.fields["query"] = [call.query.replace("OFFSET 12", "")]

    with pytest.raises(UpstreamError, match="pages do not add up to the 30 rows"):
        Proxy(mock(rooms(30), cap=12, before=drop_offset)).rows(FREE)


@pytest.mark.parametrize("labels", ["counted", "random"])
def test_labels_that_last_for_one_response(mock, labels):
    blank = "[ a :Room ; :floor 1 ] . [ a :Room ; :booked [] ; :floor 2 ] . :x a [ owl:unionOf ( :Free ) ] ."
    proxy = Proxy(mock(rooms(30) + blank, cap=20, labels=labels), freshness=0)
    assert proxy.rows(FREE) == ["[]", "spare", "x"]
    assert proxy.rows("SELECT ?x { ?x a :Free ; :floor 1 }") == ["[]"]
    assert proxy.rows("SELECT ?x { ?x a :Free ; :floor 2 }") == []


@pytest.mark.parametrize("labels", ["counted", "random"])
@pytest.mark.parametrize("cap", [2, 3, 5])
def test_such_labels_are_never_paged(mock, labels, cap):
    with pytest.raises(UpstreamError, match="blank nodes cannot be paged"):
        Proxy(mock(rooms(3), cap=cap, labels=labels)).rows(FREE)


def test_blank_nodes_are_paged_once_in_a_period(mock):
    server = mock(":A rdfs:subClassOf :B . :p rdfs:subPropertyOf :q . :a :p :b ." + "[] a :A ." * 30, cap=20)
    proxy = Copying(server)
    assert proxy.rows("SELECT ?x { ?x a :B }") == ["[]"] * 30
    assert proxy.rows("SELECT ?x { ?x :q ?y }") == ["a"]
    assert sum("OFFSET 19" in call.query for call in server.calls) == 1
    server.store.update(PROLOGUE + "INSERT DATA { [] a :A ; :age 1 }")
    assert proxy.rows("SELECT ?x { ?x a :B ; :age 1 }") == ["[]"]


def on_first_pages(server, updates):
    """Applies the next update whenever the second page of the bookings is asked for."""

    def before(call):
        if "booked>) }" in call.query and "OFFSET 12" in call.query and (update := next(updates, None)):
            server.store.update(PROLOGUE + update)

    server.before = before


def test_a_change_between_pages_that_keeps_the_count(mock):
    server = mock(rooms(30), cap=12)
    moved = "DELETE { ?r :booked ?g } INSERT { ?r :booked :other } WHERE { ?r :booked ?g }"
    on_first_pages(server, iter([moved]))
    proxy = Proxy(server)
    assert proxy.rows("SELECT DISTINCT ?g { ?r :booked ?g FILTER NOT EXISTS { ?r a :Free } }") == ["other"]


def test_a_store_that_never_holds_still(mock):
    server = mock(rooms(30), cap=12)
    moved = "DELETE { ?r :booked ?g } INSERT { ?r :booked :g%d } WHERE { ?r :booked ?g }"
    on_first_pages(server, (moved % n for n in count()))
    with pytest.raises(UpstreamError, match="changed between the pages"):
        Proxy(server, retries=1).rows(FREE)


def test_changes_do_no_harm_where_one_response_is_enough(mock):
    def move(_):
        server.store.update(
            PROLOGUE + "DELETE { ?a :booked ?g } INSERT { ?b :booked ?g } "
            "WHERE { ?a :booked ?g . ?b a :Room FILTER(?a != ?b) }"
        )

    server = mock(rooms(1), before=move)
    proxy = Proxy(server, freshness=0)
    for _ in range(5):
        assert proxy.rows(FREE) in (["r0"], ["spare"])


def test_a_change_that_is_undone_before_the_next_request(mock):
    def before(call):
        old, new = ("A", "B") if "/B>" in call.query and "/A>" not in call.query else ("B", "A")
        server.store.update(PROLOGUE + f"DELETE DATA {{ :x a :{old} }} ; INSERT DATA {{ :x a :{new} }}")

    server = mock(":A rdfs:subClassOf :C . :B rdfs:subClassOf :D .", before=before)
    proxy = Proxy(server)
    assert proxy.rows("SELECT ?x { ?x a :C }") == ["x"]
    assert proxy.rows("SELECT ?x { ?x a :C, :D }") == []


def test_a_lookup_that_the_store_would_cut_is_answered_from_the_copy(mock):
    proxy = Proxy(mock("".join(f":r{n} :floor 1 ." for n in range(30)), cap=12))
    assert len(proxy.rows("SELECT ?x { ?x :floor 1 }")) == 30
    assert not proxy.forwarded


def test_more_blank_nodes_than_virtuoso_sends(virtuoso):
    members = " ".join(f":m{n}" for n in range(700))
    virtuoso.replace(dataset(f":Listed owl:oneOf ( {members} ) ."))
    assert Proxy(virtuoso).rows("SELECT ?x { ?x a :Listed }") == sorted(f"m{n}" for n in range(700))


@pytest.mark.slow
def test_more_blank_nodes_than_virtuoso_sorts(virtuoso):
    virtuoso.replace(dataset(":A rdfs:subClassOf :B ." + "[] a :A . " * 11_500))
    assert Proxy(virtuoso).rows("SELECT ?x { ?x a :B }") == ["[]"] * 11_500


LITERALS = r"""
:p rdfs:subPropertyOf :q .
:a :p true . :b :p false . :c :p 1 . :d :p 1.5 . :e :p 1.23456789012e0 . :f :p "1.2345678"^^xsd:float .
:g :p "é\n\t\"\\ 😀"@en-GB, "", "z"^^:type, <http://example.org/é>, "INF"^^xsd:double .
:h :p "2020-01-01T10:00:00.123Z"^^xsd:dateTime, "P1Y2M"^^xsd:yearMonthDuration, "PT5M"^^xsd:dayTimeDuration .
"""


@pytest.mark.parametrize("page_size", [3, 1000])
def test_literals_survive(server, page_size):
    server.replace(store := dataset(LITERALS))
    for text in ("SELECT ?x ?v { ?x :q ?v }", "SELECT ?x ?v { ?x :p ?v }", "SELECT ?v { :a :p ?v }"):
        assert Proxy(server, page_size=page_size).answer(text) == Embedded(store).answer(text)


def test_triple_terms_keep_their_blank_nodes(oxigraph):
    oxigraph.replace(dataset(":A rdfs:subClassOf :B . _:x a :A . :s :says <<( _:x :p :o )>> ."))
    assert Proxy(oxigraph, page_size=2).rows("SELECT ?s { ?x a :B . { ?s :says <<( ?x :p :o )>> } }") == ["s"]
