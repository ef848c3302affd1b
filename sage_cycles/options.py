r"""
The arguments of the command ``sage-cycles``

Nothing here needs Sage, so help and complaints about the arguments come at once.
"""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any, NoReturn

from . import __version__
from .files import check_writable, shorten
from .parsing import parse_integer, parse_polynomial

_NOTES = """\
Numbers may be written as 103, 0x67, 2^31-1 or "5*2**248 - 1".
Exit status: 0 done, 1 a negative answer, 2 bad input, 3 any other failure."""


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=RawDescriptionHelpFormatter, allow_abbrev=False, **options)
        # -2^15 and -z are values. By itself argparse grants that only to plain numbers.
        self._negative_number_matcher = re.compile(r"-[^-]")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> ArgumentParser:
    parser = _Parser(
        prog="sage-cycles",
        description="Supersingular isogeny graphs, traces and proven endomorphism rings.",
        epilog=_NOTES,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, purpose: str, example: str, json: str) -> Any:
        sub = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"Example: sage-cycles {name} {example}\n\n{_NOTES}",
        )
        sub.add_argument("--json", action="store_true", help=f"print {json} as JSON")
        return sub.add_argument

    def add_graph(add: Any) -> None:
        add("p", metavar="P", help="the characteristic, a prime above 3")
        add("--ell", metavar="L", default="2", help="the prime degree of the edges (default: 2)")
        add(
            "--modulus",
            metavar="F",
            help="the monic quadratic that defines the field of order P^2, such as 'z^2 - z + 5' "
            "(default: z^2 + 1 if P = 3 mod 4, else z^2 - d for the least non-residue d)",
        )

    add = command(
        "table", "prove the ring of every supersingular j-invariant", "103", "the certificates"
    )
    add_graph(add)

    add = command(
        "graph", "summarise, export or draw the isogeny graph", "103 --export g.dot", "the summary"
    )
    add_graph(add)
    add("--export", metavar="FILE", help="write the graph as .graphml, .dot, .csv or .npz")
    add("--plot", metavar="FILE", help="draw the graph as .png, .svg, .pdf or .tex (TikZ)")

    add = command(
        "ring",
        "prove the endomorphism ring of one j-invariant",
        "2^31-1 1728 --certificate ring.json",
        "the certificate",
    )
    add_graph(add)
    add("j", metavar="J", help="a supersingular j-invariant, such as 1728, -3375 or '3*z + 5'")
    add("--certificate", metavar="FILE", help="write the certificate, for `sage-cycles verify`")
    add("--seed", metavar="N", help="fix the result, for any number of workers")
    add("--workers", metavar="N", help="tasks to run at a time (default: one for each core)")
    add("--timeout", metavar="SECONDS", type=float, help="give up, with exit status 1")
    add("--checkpoint", metavar="FILE", help="save the search here, and resume it from here")
    add("--scheduler", metavar="ADDRESS", help="search on the Dask cluster with this scheduler")

    add = command("trace", "compute the trace of a chain of isogenies", "chain.json", "the trace")
    add("file", metavar="FILE", help="a chain file, or - for standard input")
    add("--algorithm", choices=["lift", "schoof"], help="default: the fastest that applies")
    add("--mod", metavar="M", help="give the trace modulo M")

    add = command("verify", "check the certificate of a ring", "ring.json", "the verdict")
    add("file", metavar="FILE", help="a certificate, or - for standard input")
    return parser


def read_options(arguments: Sequence[str] | None) -> Namespace:
    r"""
    Return the arguments of a command line, with numbers read and output files checked.

    ``j`` and ``modulus`` become lists of coefficients, and ``generator`` is their variable.

    EXAMPLES::

        sage: from sage_cycles.options import read_options
        sage: options = read_options(["ring", "2^7 - 1", "-3*z + 5"])
        sage: options.p, options.j, options.generator
        (127, [5, -3], 'z')
    """
    options = _parser().parse_args(arguments)
    given = {name: text for name, text in vars(options).items() if text is not None}
    for name in ("p", "ell", "seed", "workers", "mod"):
        if name in given:
            setattr(options, name, parse_integer(given[name], name))
    if "p" in given:
        _read_field(options)
    if given.get("file") == "-":
        options.file = "/dev/stdin"
    if "scheduler" in given and not options.scheduler.strip():
        raise ValueError("the address of the scheduler is empty")

    targets = set()
    for name in ("export", "plot", "certificate", "checkpoint"):
        if name in given:
            file = os.path.expanduser(given[name])
            check_writable(file)
            if os.path.realpath(file) in targets:
                raise ValueError(f"{file} is named for two different outputs")
            targets.add(os.path.realpath(file))
            setattr(options, name, file)
    return options


def _read_field(options: Namespace) -> None:
    """Read the modulus and j. Sage prints them in different variables, so those may differ."""
    options.generator = "z"
    if (text := options.modulus) is not None:
        options.modulus, options.generator = parse_polynomial(text, "the modulus")
        if len(options.modulus) != 3 or options.modulus[2] != 1:
            raise ValueError(f"the modulus {shorten(text)} is not monic of degree 2")
    if "j" in options:
        text = options.j
        options.j, variable = parse_polynomial(text, "j")
        if options.modulus is None and variable not in (None, "z"):
            # To take it for z could give the ring of another curve.
            raise ValueError(
                f"j = {shorten(text)} is not written in z; "
                f"give the minimal polynomial of {variable} with --modulus"
            )
        options.generator = variable or options.generator
