"""`python -m omq_sparql` is the `omq-sparql` command."""

from omq_sparql.cli import main

raise SystemExit(main())
