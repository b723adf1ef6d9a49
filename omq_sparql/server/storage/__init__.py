"""Updates as exact deltas, and the places that keep them.

>>> from omq_sparql import Reasoner
>>> from omq_sparql.server.storage.editing import Edit
>>> from omq_sparql.sparql.operations import Data
>>> edit = Edit(Reasoner(data="<urn:a> <urn:p> <urn:old> .")._answerer)
>>> edit.run(Data("INSERT DATA { <urn:a> <urn:p> <urn:old>, <urn:new> }", is_insert=True), base=None)
>>> print(edit.finish().added.decode(), end="")
<urn:a> <urn:p> <urn:new> .

A worker splits an update into operations, and `editing` notes their net effect as a `delta`. The front
commits that to an `archive`, which is `durable` under `--store`.
"""
