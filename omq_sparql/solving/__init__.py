"""Datalog and facts to certain facts."""
