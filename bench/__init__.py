"""Times omq-sparql beside other reasoners. See docs/speed.md, or `python -m bench --help`."""
