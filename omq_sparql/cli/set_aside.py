"""`omq-sparql set-aside`."""

from argparse import ArgumentParser, Namespace

from omq_sparql.cli.arguments import add_knowledge, open_reasoner
from omq_sparql.cli.terminal import show_set_aside, working, write
from omq_sparql.options import SET_ASIDE


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser, on_clash=SET_ASIDE)


def run(options: Namespace) -> int:
    with working(options.time_limit, options.profile) as profile:
        triples = open_reasoner(options, profile).set_aside()
    write("".join(f"{each} .\n" for each in triples))
    show_set_aside(len(triples), advice=False)
    return 0
