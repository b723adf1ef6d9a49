"""A script: Manchester syntax on standard input, functional syntax on standard output.

It imports nothing of omq-sparql, and so starts fast.
"""

import sys

if __name__ == "__main__":
    import pyhornedowl

    try:
        ontology = pyhornedowl.open_ontology_from_string(sys.stdin.buffer.read().decode(), "omn")
        sys.stdout.buffer.write(ontology.save_to_string("ofn").encode())
    except ValueError as error:
        sys.exit(str(error))
