"""The page that a browser gets. Its scripts, in `static`, are a client of the public routes.

    in    GET /  with  Accept: text/html;  a query, typed into the editor
    out   its rows, those marked that it does not give without reasoning, each with a button "Why?"

`page` has the routes. `context` is the job that says what is closed, and `assistance` has those for
completion and hints. Of the scripts, start at `main.js`: it sends the query (`api.js`), reads the rows as
they arrive (`reading.js`), shows them (`table.js`), and has `marking.js` find the inferred ones.

This file imports nothing, since worker processes load the jobs and have no use for Flask.
"""
