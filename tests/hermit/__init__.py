"""The reasoner against HermiT, on random cases in all of OWL 2 DL. See `python -m tests.hermit --help`."""
