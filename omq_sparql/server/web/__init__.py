"""HTTP: a request to a job for the workers, and its outcome to a response.

    in    GET /sparql?query=ASK{}   Accept: text/csv
    job   Answer(Question("ASK{}", ...), Accepted(rows="text/csv", graph=None))
    out   200   Content-Type: text/csv; charset=utf-8   OMQ-Status: exact   true

`app` puts the routes together: `protocol` (with the service `description`), `graph_store`, `inspection`,
`monitoring` (with its `metrics`) and the `console`. They use `guards`, `reading`, `presence` and
`responses`. `listening` is the server that `omq-sparql serve` runs them on, with its `connections`.
"""
