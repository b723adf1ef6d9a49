import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from omq_sparql import InputError, Limits
from omq_sparql.server.config import Config, ServerLimits
from omq_sparql.server.config_reading import read_config
from omq_sparql.upstream import UpstreamConfig
from tests.server.support import ANN, ATTENDS, ROOT, App, rows


def read(tmp_path, text="", options=None, **environ):
    (tmp_path / "omq.toml").write_text(text)
    return read_config(tmp_path / "omq.toml", options or {}, environ)


def test_the_environment_overrules_the_file_and_options_overrule_both(tmp_path):
    text = 'port = 1\nhost = "::1"\nengine = "horn"\nfiles = ["a.ttl"]\n[limits]\nseconds = 1\nworkers = 1'
    options = {"port": 3, "host": None, "limits": {"queue": 0}, "store": "db"}
    config = read(tmp_path, text, options, OMQ_PORT="2", OMQ_ENGINE="lazy", OMQ_LIMITS_SECONDS="2.5")
    assert (config.port, config.host, config.engine) == (3, "::1", "lazy")
    assert config.limits == ServerLimits(seconds=2.5, workers=1, queue=0)
    assert (config.files, config.store) == ((tmp_path / "a.ttl",), Path("db"))


def test_values_in_the_environment(tmp_path):
    config = read(
        tmp_path,
        options={"upstream": "http://127.0.0.1:1/q", "limits": Limits(query_depth=3)},
        OMQ_UPDATES="TRUE",
        OMQ_TOKEN="123",
        OMQ_CLOSED=":A, :B",
        OMQ_CLOSED_ENTAILED='["urn:a,b"]',
        OMQ_UPSTREAM_HEADERS='{ X-Key = "k" }',
        OMQ_SERVICE_HOST="10.0.0.1",
    )
    assert (config.updates, config.token, config.limits.query_depth) == (True, "123", 3)
    assert (config.closed, config.closed_entailed) == ((":A", ":B"), ("urn:a,b",))
    assert config.upstream == UpstreamConfig("http://127.0.0.1:1/q", headers={"X-Key": "k"})
    assert "123" not in repr(config)


@pytest.mark.parametrize(
    ("text", "environ", "cause"),
    [
        ("prot = 1", {}, "omq.toml: there is no setting prot; did you mean port?"),
        ("seconds = 1", {}, "did you mean limits.seconds?"),
        ("[limits]\nsecs = 1", {}, "there is no setting limits.secs"),
        ("port = true", {}, "port must be a whole number"),
        ("port = 70000", {}, "between 0 and 65535"),
        ("files = [1]", {}, "each of files must be a path"),
        ("limits = 1", {}, "limits must be a table"),
        ("[limits]\nworkers = 0", {}, "limits.workers must be positive"),
        ("[limits]\nseconds = nan", {}, "limits.seconds must be a number"),
        ("\ntoken = s3cret", {}, "line 2"),
        ('token = ["s3cret"]', {}, "token must be a string"),
        ('updates = true\nhost = "0.0.0.0"', {}, "need a token"),
        ('[upstream]\ntoken = "s3cret"', {}, "upstream.url is missing"),
        ('store = "db"\nupstream = "http://127.0.0.1:1/"', {}, "not both"),
        ('require_consistent = true\nupstream = "http://127.0.0.1:1/"', {}, "cannot undo"),
        ("", {"OMQ_TOKEN": ""}, "not empty"),
        ("", {"OMQ_TOKN": "s3cret"}, "OMQ_TOKN: there is no setting tokn; did you mean token?"),
        ("", {"OMQ_LIMITS_TIME": "1"}, "there is no setting limits.time"),
        ("", {"OMQ_UPDATES": "maybe"}, "OMQ_UPDATES: updates must be true or false"),
    ],
)
def test_refusals_name_the_key_and_no_secret(tmp_path, text, environ, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as refusal:
        read(tmp_path, text, **environ)
    assert "s3cret" not in str(refusal.value)


def test_the_examples_show_every_key_and_the_true_defaults(tmp_path):
    main, upstream = ((ROOT / "config" / name).read_text() for name in ("omq-sparql.toml", "upstream.toml"))
    assert read(tmp_path, re.sub(r"(?m)^#(?=\w)", "", main)) == Config()
    assert read(tmp_path, re.sub(r"(?m)^#(?=\w)", "", upstream)) == read(tmp_path, upstream)
    main, upstream = (tomllib.loads(re.sub(r"(?m)^# ?(?=\w+ = )", "", text)) for text in (main, upstream))
    for kind, shown in (
        (Config, [*main, "upstream"]),
        (ServerLimits, main["limits"]),
        (UpstreamConfig, upstream["upstream"]),
    ):
        assert {each.name for each in fields(kind)} == set(shown)


def test_the_course_example():
    with App(config=ROOT / "config/courses.toml") as app:
        assert app.update("INSERT DATA { :art a :Lab . :Lab rdfs:subClassOf :Course }").status_code == 409
        assert rows(app.query(ATTENDS)) == ANN


def test_unique_names(tmp_path):
    assert not read(tmp_path, "unique_names = false").unique_names
    assert not read(tmp_path, OMQ_UNIQUE_NAMES="false").unique_names
    update = """INSERT DATA { <urn:C> omq:closed true . <urn:D> rdfs:subClassOf <urn:C> .
        <urn:c> a <urn:C> . <urn:d> a <urn:D> }"""
    with App(updates=True) as app:
        app.update(update)
        refusal = app.query("ASK {}")
        assert refusal.status_code == 409
        assert "--no-unique-names" in refusal.text
    with App(updates=True, unique_names=False) as app:
        assert app.update(update).status_code == 204
        assert app.query("ASK { <urn:c> owl:sameAs <urn:d> }").json["boolean"]
