"""What the proof of a line starts from: the facts of its system, and the rules of its steps."""

from indexcoding.text.proofs.line_terms import listed
from indexcoding.text.prose import Prose, say
from indexcoding.text.systems import legend, system_prose, wants_text
from solvers.certificates.lines import LineProof
from solvers.problems.system import System
from solvers.problems.variables import SystemVariables

_COMMON = (
    "In a linear scheme, each set of variables is a subspace. The intersection of two is their "
    "common information: either gives it, its entropy is their mutual information, and a renaming "
    "takes it to that of the renamed sets."
)
_WORKED = (
    "A step given `W` is submodularity: `H(W,Y_1) + H(W,Y_2) >= H(W,Y_1,Y_2) + H(W)`, or the same "
    "with more parts. Under each step, its terms are reduced in turn, and the numbered line is the "
    "result. A term keeps its entropy if what it gives is added, or if the signals that it makes "
    "are dropped. It then comes to a number of whole {whole}s, or to an unknown `h_i`.{owned}"
)
_WORKERS_RENAMED = (
    "A renaming such as `1->2->1` changes the workers' numbers everywhere in a term: {example}. "
    "It renames the shuffle too, and a signal becomes that of the renamed shuffle."
)
_USERS_RENAMED = (
    "A renaming of users, such as `1->2->1`, changes their numbers everywhere in a term: "
    "{example}. One of files, such as `A->B->A`, changes their letters. Both rename the demand "
    "too, and a signal becomes that of the renamed demand."
)
_PARTIES_RENAMED = (
    "A renaming of stores or senders, such as `1->2->1`, changes their numbers everywhere in a "
    "term, and one of files, such as `A->B->A`, changes their letters. It moves the users as its "
    "symmetry does. So it renames the demand too, and a signal becomes that of the renamed demand."
)


def facts(system: System, units: int, *, with_parties: bool) -> Prose:
    """Say what the variables are, and which determine which.

    ``with_parties`` adds who reads what, unless the system is plain and so needs only a legend.
    """
    if system.is_plain:
        lines = [say(_plain_facts(system)), *(legend(system) if with_parties else ())]
        scaled = f"M and R stand for `M/{units}` and `R/{units}`"
    else:
        lines = [say(_sources(system)), *(system_prose(system) if with_parties else ())]
        lines.append(say(_dependencies(system)))
        scaled = (
            f"a batch of {units} units counts as one, and every size and R are divided by {units}"
        )
    return [*lines, say(f"Whole batches move, so {scaled}.")] if units > 1 else lines


def _sources(system: System) -> str:
    if system.shuffle:
        return (
            "Worker k owns the unit `F_k`. The units are independent, and each has the entropy 1."
        )
    if system.sources == 1:
        return "The one file `A` has the entropy 1."
    files = ", ".join(map(SystemVariables(system).name, range(system.sources)))
    return f"The files `{files}` are independent, and each has the entropy 1."


def _dependencies(system: System) -> str:
    user, source, demand, server = system.words
    if system.centralized:
        sent = f"`X` is the signal of the {server}."
    elif system.shuffle:
        sent = "`X_k` is the signal of worker k, which `Z_k` determines."
    else:
        sent = "`X_j` is the signal of sender j, which the stores that it reads determine."
    if system.shuffle:
        decoded = "`Z_k` determines `F_k`, and with all signals of a shuffle, k's new unit."
    else:
        decoded = "A user's stores and all signals of a demand determine the file that it wants."
    if system.senders:
        decoded += (
            f" So the stores of all senders and of a {user} determine every {source} that this "
            f"{user} may want."
        )
    load = "the mean of the loads" if system.is_average else "the largest load"
    return (
        f"{sent} A letter, as in `{'X_a' if system.centralized else 'X_1a'}`, tells a signal's "
        f"{demand}. {decoded} All {source}s determine everything. A store's entropy is at most its "
        f"size. Under each {demand}, the signals' entropies add up to at most its load, and R is "
        f"{load}."
    )


def _plain_facts(system: System) -> str:
    sender = "`X` is the one sender's signal" if system.centralized else "`X_k` is its signal"
    if not system.shuffle:
        return (
            "The files `A`, `B`, ... are independent, of entropy 1. User k stores `Z_k`; "
            f"{sender}. `H(Z_k) <= M`, and under each demand the signals' entropies add up to at "
            "most R. With all of those, `Z_k` gives k's file"
            f"{'' if system.centralized else ', and alone `X_k`'}. Share the data equally among "
            "all renamings of the users and the files: then renaming a term keeps its entropy."
        )
    return (
        f"Worker k owns the unit `F_k`, of entropy 1, and stores `Z_k`; {sender}. The units are "
        "independent, `H(Z_k) <= M`, and in each shuffle the signals' entropies add up to at most "
        f"R. `Z_k` gives `F_k`{'' if system.centralized else ' and `X_k`'}, and with all signals "
        "of a shuffle, k's new unit. Share the data equally among all renamings of the workers: "
        "then renaming a term keeps its entropy."
    )


def rules(system: System) -> Prose:
    """Explain how a report reduces the terms under each step."""
    letters = ["F", "Z"] if system.shuffle else ["Z"]
    letters += [] if system.centralized else ["X"]
    example = ", ".join(f"`{letter}_1` swaps with `{letter}_2`" for letter in letters)
    renamed = _WORKERS_RENAMED if system.shuffle else _USERS_RENAMED
    owned = " A term with `Z_k` has `F_k` too, which is not written." if system.owned_by(0) else ""
    return [
        say(_WORKED.format(whole=system.words.source, owned=owned)),
        say(renamed.format(example=example) if system.is_symmetric else _PARTIES_RENAMED),
    ]


def demand_lines(variables: SystemVariables) -> Prose:
    """Say what the users want in each demand that a proof uses."""
    system, lines = variables.system, Prose()
    for place, demand in enumerate(variables.demands):
        noun, name = system.words.demand, variables.demand_name(place)
        where = f"the {noun} {name}" if name else f"one {noun}"
        lines.append(say(f"In {where}, {wants_text(system, demand)}."))
    return lines


def common_lines(variables: SystemVariables, proof: LineProof) -> Prose:
    """Define the common informations of a proof for linear schemes."""
    wider, sides = proof.variables_of(variables), (common.sides for common in proof.commons)
    meets = [
        f"`{wider.name(at)}` is that of `({listed(variables, a)})` and `({listed(variables, b)})`"
        for at, (a, b) in enumerate(sides, variables.width)
    ]
    return [say(f"{_COMMON} Here {'; '.join(meets)}.")] if meets else []
