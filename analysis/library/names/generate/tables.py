#!/usr/bin/env python3
"""Writes the name tables in the folder above, by asking the real implementations.

Usage: tables.py [CACHE]   (a folder in which to keep the implementations' listings)
Needs Debian's racket, guile-3.0, chezscheme, mit-scheme, chicken-bin and xvfb.

Each listing has a line for each export: library, name, kind and an identity of the binding.
analysis/src/expand/tables.rs describes what is written.

Models are found by family and name, so that pair must have one meaning. The *home* libraries
below own their names. Any other binding that shares a name is qualified, as in `srfi/43:vector-map`.
"""

# Long lists of names read better as words than as quoted items.
# ruff: noqa: SIM905

import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
LISTERS = {
    "racket": ["xvfb-run", "-a", "racket", "racket.rkt"],
    "guile": ["guile", "--no-auto-compile", "guile.scm"],
    "chez": ["chezscheme", "--script", "chez.ss"],
    "mit": ["mit-scheme", "--quiet", "--load", "mit.scm"],
    "chicken": ["csi", "-s", "chicken.scm"],
}

HOME_SRFIS = "1 2 6 8 9 11 13 14 16 17 26 27 28 31 34 39 69 111".split()
# SRFI 13 gives these other arguments than the reports do.
SRFI_13_ONLY = {"string-map", "string-for-each"}
# Every implementation's core has these, so Guile has no modules for them.
CORE_SRFIS = {"0": ["cond-expand"], "23": ["error"], "87": ["case", "else", "=>"]}
GUILE_HOMES = ["guile"] + [f"ice-9 {name}" for name in """match format rdelim receive control optargs
    and-let-star curried-definitions pretty-print textual-ports binary-ports hash-table regex
    exceptions threads""".split()]
RACKET_HOMES = """racket racket/fixnum racket/flonum racket/unsafe/ops racket/syntax racket/splicing
    racket/block racket/stxparam racket/performance-hint racket/hash racket/generator syntax/parse
    syntax/parse/define syntax/stx rackunit test-engine/racket-tests lang/posn 2htdp/image
    2htdp/universe""".split()
# These wrap or rebind Racket's names, and mean the same by them, but for those listed.
TEACHING = {"beginner": "bsl", "beginner-abbr": "bsl+", "intermediate": "isl",
            "intermediate-lambda": "isl+", "advanced": "asl"}
TEACHING_OWN = """member memq assoc assq define-struct make-hash make-hasheq make-hasheqv
    make-immutable-hash make-immutable-hasheq make-immutable-hasheqv build-list random shared ...""".split()
RACKET_VARIANTS = {
    "#%kernel": [], "racket/kernel": [], "scheme": [], "scheme/base": [], "scheme/list": [],
    "scheme/match": [], "scheme/include": [],
    "mzscheme": ["define-struct", "let-struct"], "plai": [], "eopl": ["empty"],
    **{f"lang/htdp-{level}": TEACHING_OWN for level in TEACHING},
}
# The package `sicp` is not part of Racket's distribution. These are its additions to R5RS.
SICP = {"nil": "value", "true": "value", "false": "value", "the-empty-stream": "value",
        "cons-stream": "macro", "amb": "macro", "inc": "1-1", "dec": "1-1", "identity": "1-1",
        "runtime": "0-0", "random": "1-1", "stream-null?": "1-1", "error": "0-"}


class Export(NamedTuple):
    library: str
    name: str
    kind: str
    identity: str


class Meaning(NamedTuple):
    kind: str
    family: str
    name: str


Libraries = dict[str, dict[str, Meaning]]


def listing(implementation: str) -> list[Export]:
    cached = Path(sys.argv[1], f"{implementation}.tsv") if sys.argv[1:] else None
    if cached and cached.exists():
        text = cached.read_text()
    else:
        text = subprocess.check_output(LISTERS[implementation], cwd=HERE, stdin=subprocess.DEVNULL, text=True)
        if cached:
            cached.write_text(text)
    exports = (Export(*line.split("\t")) for line in text.splitlines() if line.count("\t") == 3)
    return sorted(export for export in exports if re.fullmatch(r"\S+", export.name))


def widest(kinds: Iterable[str]) -> str:
    """A kind that allows each of these."""
    kinds = set(kinds)
    ranges = [found.groups() for kind in kinds if (found := re.fullmatch(r"(\d+)-(\d*)(?: .*)?", kind))]
    if not ranges:
        return "macro" if "macro" in kinds else "value"
    most = "" if any(not most for _, most in ranges) else max(int(most) for _, most in ranges)
    return f"{min(int(least) for least, _ in ranges)}-{most}"


def srfi_number(library: str) -> str | None:
    found = re.fullmatch(r"srfi(?:/| srfi-)(\d+)", library)
    return found and found[1]


def srfi_meaning(export: Export, number: str, owned: set[str]) -> Meaning:
    is_home = number in HOME_SRFIS and export.name not in SRFI_13_ONLY
    is_plain = is_home or export.name not in owned
    return Meaning(export.kind, "scheme", export.name if is_plain else f"srfi/{number}:{export.name}")


def meanings(exports: list[Export], family: str, homes: list[str], owned: set[str]) -> Libraries:
    """Gives each binding one name, however many libraries export it, and under whatever names."""
    names: dict[str, list[str]] = defaultdict(list)
    for export in exports:
        if export.library in homes:
            names[export.identity].append(export.name)
    owners: dict[str, set[str]] = defaultdict(set)
    for identity, known in names.items():
        for name in known:
            owners[name].add(identity)
    if shared := sorted(name for name, identities in owners.items() if len(identities) > 1):
        print(f"{family}: a model of these must fit several home libraries:", *shared)
    bindings: dict[str, set[str]] = defaultdict(set)
    for export in exports:
        bindings[export.name].add(export.identity)
    libraries: Libraries = defaultdict(dict)
    for export in exports:
        if export.identity not in names:
            is_shared = export.name in owned or len(bindings[export.name]) > 1
            qualifier = export.library.replace(" ", "/") + ":" if is_shared else ""
            names[export.identity] = [qualifier + export.name]
        known = names[export.identity]
        name = export.name if export.name in known else known[0]
        libraries[export.library][export.name] = Meaning(export.kind, family, name)
    return libraries


def scheme_libraries(listings: dict[str, list[Export]], owned: set[str]) -> Libraries:
    guile, chez = listings["guile"], listings["chez"]
    portable = [e for e in guile if e.library.startswith("scheme ") or srfi_number(e.library) in HOME_SRFIS]
    cores = [e for e in guile if e.library == "guile"] + listings["mit"] + [
        e for e in chez + listings["chicken"]
        if e.library in ("chezscheme", "chicken base", "chicken syntax", "chicken condition")]
    kinds: dict[str, set[str]] = defaultdict(set)
    for export in portable + cores + [e for e in guile if e.library == "rnrs"]:
        kinds[export.name].add(export.kind)

    libraries: Libraries = defaultdict(dict)
    for export in guile + chez + listings["chicken"]:
        library, name = export.library, export.name
        wide = export if export.kind == "value" else export._replace(kind=widest(kinds[name] | {export.kind}))
        if number := srfi_number(library):
            libraries[f"srfi {number}"][name] = srfi_meaning(wide, number, owned)
        elif library.startswith(("scheme ", "chicken ")):
            libraries[library][name] = Meaning(wide.kind, "scheme", name)
        elif library.startswith("rnrs") or library == "chezscheme":
            libraries[library][name] = Meaning(wide.kind, "r6rs", name)
    base = libraries["scheme base"]
    for number, names in CORE_SRFIS.items():
        libraries[f"srfi {number}"] = {name: base[name] for name in names}
    # Guile's `(scheme r5rs)` leaves out some of that report's names.
    for export in listings["racket"]:
        if export.library == "r5rs" and export.name in kinds:
            libraries["scheme r5rs"][export.name] = Meaning(widest(kinds[export.name]), "scheme", export.name)

    offered_by: dict[str, set[str]] = defaultdict(set)
    for export in cores:
        offered_by[export.name].add(export.library)
    standard = {e.name for e in portable if srfi_number(e.library) in (None, "1", "13", "69")}
    for name in (offered_by.keys() | standard) - {name for name in offered_by if "%" in name}:
        family = ("scheme" if name in standard
                  else "guile" if offered_by[name] == {"guile"}
                  else "r6rs" if name in libraries["rnrs"] or offered_by[name] == {"chezscheme"}
                  else "scheme")
        # Taking a procedure for a macro or a value costs only precision; the reverse is unsound.
        others = [] if name in standard else sorted(kinds[name] & {"macro", "value"})
        libraries["#plain"][name] = Meaning(others[0] if others else widest(kinds[name]), family, name)
    for name, kind in SICP.items():
        libraries["#plain"].setdefault(name, Meaning(kind, "scheme", name))
    return libraries


def guile_libraries(exports: list[Export], owned: set[str]) -> Libraries:
    own = [e for e in exports if not srfi_number(e.library) and not e.library.startswith(("scheme ", "rnrs"))]
    return meanings(own, "guile", GUILE_HOMES, owned)


def racket_libraries(exports: list[Export], scheme: Libraries, owned: set[str]) -> Libraries:
    libraries = meanings(exports, "racket", RACKET_HOMES, owned)
    at_home = {name for home in RACKET_HOMES for name in libraries[home]}
    home_bindings = {export.identity for export in exports if export.library in RACKET_HOMES}
    for export in exports:
        library, name, kind, identity = export
        if (number := srfi_number(library)) and identity not in home_bindings:
            libraries[library][name] = srfi_meaning(export, number, owned)
        elif library == "r5rs" and name in scheme["#plain"]:
            libraries[library][name] = Meaning(kind, "scheme", name)
        elif name in RACKET_VARIANTS.get(library, ()):
            qualifier = "htdp" if library.startswith("lang/") else library
            libraries[library][name] = Meaning(kind, "racket", f"{qualifier}:{name}")
        elif library in RACKET_VARIANTS and name in at_home:
            libraries[library][name] = Meaning(kind, "racket", name)
        elif library.startswith("lang/htdp-"):
            libraries[library][name] = Meaning(kind, "racket", f"htdp:{name}" if name in owned else name)
    # The beginners' procedures are macros that refuse to be values.
    for level in ("beginner", "beginner-abbr"):
        names = libraries[f"lang/htdp-{level}"]
        for name in names.keys() & libraries["lang/htdp-intermediate"].keys():
            names[name] = libraries["lang/htdp-intermediate"][name]
    libraries["sicp"] = libraries["r5rs"] | {name: Meaning(kind, "scheme", name) for name, kind in SICP.items()}
    for level, short in TEACHING.items():
        libraries[f"htdp/{short}"] = libraries[f"lang/htdp-{level}"]
    return libraries


def write(group: str, libraries: Libraries) -> None:
    """Lists a name only under the smallest libraries that hold it. Larger ones include those."""
    contents = {library: set(names.items()) for library, names in libraries.items() if names}
    order = sorted(contents, key=lambda library: (-len(contents[library]), library))
    parts: dict[str, list[str]] = {}
    holders: dict[tuple[str, Meaning], list[str]] = defaultdict(list)
    for index, library in reversed(list(enumerate(order))):
        parts[library], rest = [], set(contents[library])
        for smaller in order[index + 1:]:
            if contents[smaller] <= contents[library] and len(contents[smaller] & rest) > 8:
                parts[library] += [part for part in [smaller, *parts[smaller]] if part not in parts[library]]
                rest -= contents[smaller]
        for entry in rest:
            holders[entry].append(library)

    def save(name: str, rows: Iterable[Iterable[str]]) -> None:
        lines = sorted("\t".join(row).rstrip("\t").encode() + b"\n" for row in rows)
        (HERE.parent / name).write_bytes(b"".join(lines))

    save(f"{group}-libraries.txt", ((library, ",".join([library, *parts[library]])) for library in order))
    save(f"{group}.txt", (
        (name, ",".join(sorted(within)), kind, "" if family == group else family, "" if own == name else own)
        for (name, (kind, family, own)), within in holders.items()))


def main() -> None:
    listings = {implementation: listing(implementation) for implementation in LISTERS}
    owned = {
        export.name for exports in listings.values() for export in exports
        if export.library in ("chezscheme", "mit", "chicken base", *GUILE_HOMES, *RACKET_HOMES)
        or export.library.startswith("scheme ") or srfi_number(export.library) in HOME_SRFIS} | SICP.keys()
    scheme = scheme_libraries(listings, owned)
    write("scheme", scheme)
    write("guile", guile_libraries(listings["guile"], owned))
    write("racket", racket_libraries(listings["racket"], scheme, owned))


if __name__ == "__main__":
    main()
