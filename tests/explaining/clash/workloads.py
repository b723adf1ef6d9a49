"""Data with no model, at any size."""

from random import Random

_CHAINS = {
    "grandparent": "parent parent",
    "grandfather": "parent father",
    "grandmother": "parent mother",
    "greatGrandparent": "parent grandparent",
    "greatGrandfather": "grandparent father",
    "greatGrandmother": "grandparent mother",
    "sibling": "parent parentOf",
    "uncle": "parent brother",
    "aunt": "parent sister",
    "greatUncle": "grandparent brother",
    "greatAunt": "grandparent sister",
    "firstCousin": "parent sibling parentOf",
    "secondCousin": "grandparent sibling grandparentOf",
    "thirdCousin": "greatGrandparent sibling greatGrandparentOf",
    "cousinOnceRemoved": "firstCousin parentOf",
    "nephew": "sibling son",
    "niece": "sibling daughter",
    "parentInLaw": "spouse parent",
    "fatherInLaw": "spouse father",
    "motherInLaw": "spouse mother",
    "brotherInLaw": "spouse brother",
    "sisterInLaw": "spouse sister",
    "uncleInLaw": "aunt spouse",
    "forefather": "ancestor father",
    "foremother": "ancestor mother",
    "kin": "ancestor ancestorOf",
}
_MEN = "father brother son grandfather greatGrandfather uncle greatUncle nephew fatherInLaw forefather"
_WOMEN = "mother sister daughter grandmother greatGrandmother aunt greatAunt niece motherInLaw foremother"
_FAMILY = """
:Man owl:disjointWith :Woman . :Person owl:equivalentClass [ owl:unionOf ( :Man :Woman ) ] .
:Person rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :father ; owl:someValuesFrom :Man ] ,
    [ a owl:Restriction ; owl:onProperty :mother ; owl:someValuesFrom :Woman ] ,
    [ a owl:Restriction ; owl:onProperty :parent ; owl:maxCardinality 2 ] .
:father a owl:FunctionalProperty ; rdfs:subPropertyOf :parent .
:mother a owl:FunctionalProperty ; rdfs:subPropertyOf :parent .
:parent rdfs:subPropertyOf :ancestor ; owl:inverseOf :parentOf .
:son rdfs:subPropertyOf :parentOf . :daughter rdfs:subPropertyOf :parentOf .
:brother rdfs:subPropertyOf :sibling . :sister rdfs:subPropertyOf :sibling .
:ancestor a owl:TransitiveProperty ; owl:inverseOf :ancestorOf ; rdfs:subPropertyOf :blood .
:sibling a owl:SymmetricProperty , owl:TransitiveProperty .
:blood a owl:SymmetricProperty , owl:TransitiveProperty ; rdfs:subPropertyOf :relation .
:spouse a owl:SymmetricProperty ; rdfs:subPropertyOf :relation .
:relation a owl:SymmetricProperty ; rdfs:domain :Person ; rdfs:range :Person .
"""


def family_tree(size, mistake):
    """The `mistake` may name `{child}`, `{father}`, `{mother}`, `{man}` and `{woman}`."""
    random, lines = Random(1), [_FAMILY]
    for name, chain in _CHAINS.items():
        steps = " ".join(f":{each}" for each in chain.split())
        above = "relation" if "InLaw" in name else "blood"
        lines.append(f":{name} owl:propertyChainAxiom ( {steps} ) ; owl:inverseOf :{name}Of .")
        lines.append(f":{name} rdfs:subPropertyOf :{above} .")
    for names, sex in ((_MEN, "Man"), (_WOMEN, "Woman")):
        lines += (f":{name} rdfs:range :{sex} ." for name in names.split())
    single, count = [(":p0", True)], 1
    while count < size:
        own, is_man = single.pop(0)
        father, mother = (own, f":p{count}") if is_man else (f":p{count}", own)
        children = [(f":p{count + n}", random.random() < 0.5) for n in range(1, random.randint(3, 5))]
        lines.append(f"{father} :spouse {mother} .")
        for child, is_boy in children:
            lines.append(f"{child} :father {father} ; :mother {mother} .")
            lines.append(f"{mother} :{'son' if is_boy else 'daughter'} {child} .")
            verb = "brother" if is_boy else "sister"
            lines += (f"{other} :{verb} {child} ." for other, _ in children if other != child)
        single += children
        count += 1 + len(children)
    man, woman = (next(name for name, is_man in single if is_man == wanted) for wanted in (True, False))
    lines.append(mistake.format(child=child, father=father, mother=mother, man=man, woman=woman))
    return "\n".join(lines)


def seating(guests, seats, seated=0):
    lines = [
        ":Guest rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :seat ; owl:someValuesFrom :Seat ] .",
        ":Seat omq:closed true . :seat a owl:InverseFunctionalProperty .",
        *(f":g{n} a :Guest ." for n in range(guests)),
        *(f":s{n} a :Seat ." for n in range(seats)),
        *(f":g{n} :seat :s{n} ." for n in range(seated)),
    ]
    return "\n".join(lines)


def pigeons(holes, plain=":x a :A , :B ."):
    """A `plain` clash, and one that takes clingo hours, which is left when the first is mended."""
    lines = [":A owl:disjointWith :B .", plain]
    lines.append(f":Pigeon rdfs:subClassOf [ owl:unionOf ( {' '.join(f':H{n}' for n in range(holes))} ) ] .")
    for n in range(holes):
        other = f"[ owl:complementOf :H{n} ]"
        lines.append(
            f":H{n} rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :r ; owl:allValuesFrom {other} ] ."
        )
    for n in range(holes + 1):
        lines += [f":p{n} a :Pigeon .", *(f":p{n} :r :p{m} ." for m in range(n))]
    return "\n".join(lines)
