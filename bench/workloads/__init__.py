"""Generated data of any size, with closed predicates and with answers that are known by construction."""
