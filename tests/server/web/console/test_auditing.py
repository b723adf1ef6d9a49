"""The report, and the facts that are set aside."""

from selenium.webdriver import Keys

from tests.server.support import turtle, until
from tests.server.web.console.support import held, serving

MARKUP = "<img src=x onerror=alert(1)>"
DIRTY = f"""
    :Order rdfs:subClassOf [ owl:onProperty :paidBy ; owl:someValuesFrom owl:Thing ] .
    :paidBy <urn:omq:closedOn> :Order . :o0 <urn:omq:complete> :hasItem .
    :email a owl:InverseFunctionalProperty . :total a owl:FunctionalProperty, owl:DatatypeProperty .
    :o0 a :Order ; :paidBy :ann ; :total 1, "{MARKUP}" . <javascript:alert(1)> a :Order . [] a :Order .
    :ann :email :m1 . :anne :email :m1 .
"""
ORDERS = "SELECT ?order { ?order a :Order }"


def report(console, button):
    console.find(button).click()
    until(lambda: console.script("return document.getElementById('report').ariaBusy == 'false'"))
    return [" ".join(each.split()) for each in console.texts("#report summary")]


def unfolded(console, fold):
    console.find(f"{fold} summary").click()
    return until(lambda: console.texts(f"{fold} .plain > li"))


def saved(console, button, path):
    behaviour = {"behavior": "allow", "downloadPath": str(path.parent)}
    console.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    console.find(button).click()
    until(lambda: path.exists() and not list(path.parent.glob("*.crdownload")))
    return until(path.read_text)


def test_from_the_error_to_the_report(console, tmp_path):
    with serving(turtle(tmp_path, DIRTY)) as site:
        assert console.open(site.url).run(ORDERS) == []
        assert set(console.texts("#closed li")) == {
            ":paidBy is closed on :Order",
            ":hasItem is complete for :o0",
        }
        groups = report(console, "#error .to-report")
        assert [each[0] for each in groups] == ["2", "1", "1"]
        assert ":Order SubClassOf :paidBy" in groups[0] and "merged" in groups[2]
        assert "3 violations of 2 axioms" in console.text("#report-summary")
        orders = unfolded(console, "#report details:nth-of-type(1)")
        assert any("<javascript:alert(1)> a :Order data.ttl" in each for each in orders)
        (total,) = unfolded(console, "#report details:nth-of-type(2)")
        assert total.startswith(":o0") and f':o0 :total "{MARKUP}"' in total
        (merge,) = unfolded(console, "#report details.merged")
        assert ":ann and :anne are one thing" in merge and ":anne :email :m1" in merge
        assert console.texts("img") == [] and console.texts("#report a") == [":o0", ":ann", ":anne"]
        assert saved(console, "#report .download", tmp_path / "report.ttl").count("sh:focusNode") == 3
        try:
            console.emulate(width=320)
            assert console.script("return document.documentElement.scrollWidth") <= 320
        finally:
            console.emulate()
        console.press(Keys.ESCAPE)
        assert not console.find("#report").is_displayed()
        assert console.driver.switch_to.active_element.text == "List all violations"


def test_long_lists_are_counted_in_full(console, tmp_path):
    data = ":A owl:disjointWith :B ." + "".join(f":x{n} a :A, :B ." for n in range(600))
    with serving(turtle(tmp_path, data), on_clash="set-aside") as site:
        console.open(site.url).run("ASK {}")
        assert console.text("#set-aside-count").startswith("1,200 facts set aside")
        assert len(unfolded(console, "#set-aside")) == 1000
        assert "Only the first 1,000" in console.text("#set-aside")
        assert report(console, "#set-aside .to-report") == ["600 :A DisjointWith :B"]
        assert len(until(lambda: console.texts(".findings > li"))) == 100
        assert "Only the first 100" in console.text("#report")


def test_answers_while_the_data_is_mended(console, tmp_path):
    with serving(turtle(tmp_path, DIRTY), on_clash="set-aside", updates=True) as site:
        assert console.open(site.url).run(ORDERS) == [":o0"]
        assert console.text("#set-aside-count").startswith("4 facts set aside")
        facts = {each.strip() for each in unfolded(console, "#set-aside")}
        assert {":o0 :total 1", f':o0 :total "{MARKUP}"'} < facts and console.texts("img") == []
        assert MARKUP in saved(console, "#set-aside .download", tmp_path / "set-aside.ttl")
        assert len(console.run(ORDERS, "none")) == 3
        assert not console.find("#set-aside").is_displayed()

        site.update("DELETE { ?x a :Order } WHERE { ?x a :Order FILTER(?x != :o0) }")
        console.run(ORDERS)
        until(lambda: len(console.texts("#set-aside li")) == 2)
        site.update("DELETE DATA { :o0 :total 1 }")
        assert console.run(ORDERS) == [":o0"]
        assert not console.find("#set-aside").is_displayed()
        assert len(report(console, "#check")) == 1
        assert console.text("#report-summary").startswith("No violations")


def test_a_report_that_comes_after_it_was_closed(console, building):
    console.open(building.url)
    with held(building, "/check") as arrived:
        console.find("#check").click()
        assert arrived.wait(60)
        console.find("#report-close").click()
    console.run("ASK {}")
    assert not console.find("#report").is_displayed()
