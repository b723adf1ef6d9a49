"""LUBM's 14 queries for a store with no reasoning, with only the alternatives that the data needs."""

from bench.tasks import UB

_DEPARTMENT, _UNIVERSITY = "<http://www.Department0.University0.edu>", "<http://www.University0.edu>"
_COURSE = "<http://www.Department0.University0.edu/GraduateCourse0>"
_STUDENT = "{ ?X a :UndergraduateStudent } UNION { ?X a :GraduateStudent }"
_PROFESSOR = "{ ?X a :FullProfessor } UNION { ?X a :AssociateProfessor } UNION { ?X a :AssistantProfessor }"
_PATTERNS = (
    ("?X", f"?X a :GraduateStudent ; :takesCourse {_COURSE}"),
    (
        "?X ?Y",
        "?X a :GraduateStudent . ?Y a :University . ?Z a :Department . ?X :memberOf ?Z ."
        " ?Z :subOrganizationOf ?Y . ?X :undergraduateDegreeFrom ?Y",
    ),
    ("?X", f"?X a :Publication ; :publicationAuthor {_DEPARTMENT[:-1]}/AssistantProfessor0>"),
    (
        "?X ?Y1 ?Y2 ?Y3",
        f"?X :worksFor {_DEPARTMENT} ; :name ?Y1 ; :emailAddress ?Y2 ; :telephone ?Y3 {_PROFESSOR}",
    ),
    ("?X", f"{{ ?X :memberOf {_DEPARTMENT} }} UNION {{ ?X :worksFor {_DEPARTMENT} }}"),
    ("?X", _STUDENT),
    ("?X ?Y", f"{_DEPARTMENT[:-1]}/AssociateProfessor0> :teacherOf ?Y . ?X :takesCourse ?Y {_STUDENT}"),
    (
        "?X ?Z",
        f"?Y :subOrganizationOf {_UNIVERSITY} ; a :Department ."
        f" ?X :memberOf ?Y ; :emailAddress ?Z {_STUDENT}",
    ),
    ("?X ?Y ?Z", "?Y :teacherOf ?Z . ?X :advisor ?Y ; :takesCourse ?Z"),
    ("?X", f"?X :takesCourse {_COURSE} {_STUDENT}"),
    ("?X", f"?X a :ResearchGroup ; :subOrganizationOf+ {_UNIVERSITY}"),
    ("?X ?Y", f"?Y :subOrganizationOf {_UNIVERSITY} ; a :Department . ?X :headOf ?Y"),
    (
        "?X",
        " UNION ".join(
            f"{{ ?X :{e}DegreeFrom {_UNIVERSITY} }}" for e in ("undergraduate", "masters", "doctoral")
        ),
    ),
    ("?X", "?X a :UndergraduateStudent"),
)
EXPANDED = {
    f"q{number:02}": f"PREFIX : <{UB}> SELECT DISTINCT {columns} {{ {pattern} }}"
    for number, (columns, pattern) in enumerate(_PATTERNS, 1)
}
