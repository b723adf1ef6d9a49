"""The forms of an explanation."""

import json
import pickle


def test_an_explanation_can_be_sent(zoo):
    explanation = zoo("ASK { :leo a :Cat }")
    assert pickle.loads(pickle.dumps(explanation)) == explanation
    assert (
        json.loads(json.dumps(explanation.to_json()))
        == explanation.to_json()
        == {
            "kind": "answer",
            "summary": "The answer is true.",
            "statements": [
                {"kind": "fact", "text": ":leo a :Lion"},
                {"kind": "axiom", "text": ":Lion SubClassOf :Cat"},
            ],
            "minimal": True,
            "countermodel": [],
            "suggestions": [],
            "notes": [],
            "text": str(explanation),
        }
    )
