"""What is proved and what is not beneath each main theorem that is derived."""

from collections.abc import Iterable

from verification.harness._claims.claim import STANDING
from verification.report.blocks import (
    Block,
    Bullets,
    Chapter,
    Entry,
    Hyperlink,
    Mark,
    Ref,
    TableBlock,
    Text,
    filled,
    introduced,
)
from verification.report.view import View, basis, grounds, is_ours, name_of, outcome, reference
from verification.report.wording import counted, joined, listed, prose

MOST_NAMED = 8
SAME_MATRICES = (
    "One link is only tested, on a few draws: that the bounds are about the same matrices as the "
    "claim which combines them."
)


def _derived(view: View) -> list[tuple[Entry, Entry]]:
    """Results of earlier releases do not say what is unproved."""
    chains = ((claim, view.chains.get(claim["id"], {})) for claim in view.headlines)
    return [
        (c, chain) for c, chain in chains if "unproved" in chain and c["id"] in chain["derived"]
    ]


def in_brief(view: View) -> list[Text]:
    """One remark for all the theorems that rest on the same unproved claims."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for claim, chain in _derived(view):
        alike.setdefault(tuple(chain["unproved"]), []).append(claim["id"])
    remarks: list[Text] = []
    for unproved, ids in alike.items():
        lead: Text = ["Beneath ", listed(view.brief_refs(ids, tersely=True))]
        if unproved:
            count = counted(view.chains[ids[0]]["counts"]["unproved"], "claim is", "claims are")
            names = listed([Ref(id, id) for id in unproved], MOST_NAMED)
            remarks.append([lead, f", {count} not proved: ", names, "."])
        else:
            cited = Hyperlink("the classical theorems that the report lists", "foundations")
            remarks.append(
                [lead, ", every claim is proved, apart from ", cited, ". ", SAME_MATRICES]
            )
    return remarks


def _claims_beneath(view: View) -> list[Entry]:
    ids = (id for _, chain in _derived(view) for id in (*chain["proved_from"], *chain["unproved"]))
    return [view.by_id[id] for id in dict.fromkeys(ids) if id in view.by_id]


def _rules(view: View) -> list[str]:
    proofs = (claim["proof"] for claim in _claims_beneath(view) if claim.get("proof"))
    return sorted({rule for proof in proofs for rule in proof["rules"]}, key=str.casefold)


def _standing_facts(view: View) -> list[Text]:
    derivations = (claim for claim in _claims_beneath(view) if grounds(claim) == "derivation")
    supplied = (each for claim in derivations for each in claim["supplied"].items())
    return [*map(prose, dict.fromkeys(text for text, source in supplied if source == STANDING))]


def in_words(view: View) -> list[tuple[Text, Text]]:
    """For the note: paragraphs, each with its label."""
    if not (derived := _derived(view)):
        return []

    def named(ids: Iterable[str]) -> Text:
        titles = [_title(view.by_id[id]) if id in view.by_id else id for id in ids]
        return [joined(titles, "; "), "."] if titles else ""

    def proved(chain: Entry) -> list[str]:
        """A derivation only combines the others."""
        ids = (id for id in chain["proved_from"] if id in view.by_id)
        return [id for id in ids if grounds(view.by_id[id]) != "derivation"]

    first, *others = (proved(chain) for _, chain in derived)
    shared = [id for id in first if all(id in ids for ids in others)]
    names = [prose(name_of(claim) or claim["title"]) for claim, _ in derived]
    found: list[tuple[Text, Text]] = [(["Proved beneath ", listed(names)], named(shared))]
    for name, (_, chain) in zip(names, derived, strict=True):
        own = (id for id in proved(chain) if id not in shared)
        found.append((["Also proved beneath ", name], named(own)))
        found.append((["Not proved beneath ", name], named(chain["unproved"])))
    facts = _standing_facts(view)
    return [
        *found,
        ("Only tested", SAME_MATRICES),
        ("Taken as given", [joined(facts, "; "), "."] if facts else ""),
        ("Classical theorems that the proofs cite", joined([*map(_sentence, _rules(view))], " ")),
    ]


def _title(claim: Entry) -> Text:
    if is_ours(claim):
        return prose(f"“{claim['title']}” (ours)")
    return prose(f"{name_of(claim)}, “{claim['title']}”".removeprefix(", "))


def _sentence(rule: str) -> Text:
    return prose(f"{rule[0].upper()}{rule[1:].removesuffix('.')}.")


def in_full(view: View) -> list[Block]:
    return introduced(
        "A claim counts as proved here if the kernel proves it as stated, or derives it with its "
        "probability by a claim that says how the quantities combine. " + SAME_MATRICES,
        *(_beneath(view, claim, chain) for claim, chain in _derived(view)),
        Chapter(
            "Classical theorems that the proofs cite", filled(Bullets([*map(prose, _rules(view))]))
        ),
        Chapter("Facts that are taken as given", filled(Bullets(_standing_facts(view)))),
    )


def _beneath(view: View, claim: Entry, chain: Entry) -> Chapter:
    def table(title: str, ids: list[str]) -> TableBlock:
        claims = (view.by_id[id] for id in ids if id in view.by_id)
        rows: list[list[Text]] = [
            [reference(c), c["id"], Mark(outcome(c)), basis(c)] for c in claims
        ]
        rows += [[id, id, Mark("not run"), ""] for id in ids if id not in view.by_id]
        return TableBlock(title, ["Claim", "Id", "Verdict", "Grounds"], rows)

    counts = chain["counts"]
    lead = f"Not proved: {counts['unproved'] or 'none'}. Proved: {counts['proved_from']}."
    tables = table("Not proved", chain["unproved"]), table("Proved", chain["proved_from"])
    return Chapter(reference(claim), introduced(lead, *tables))
