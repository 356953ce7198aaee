"""What is proved and what is not beneath each main theorem that is derived."""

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
from verification.report.view import View, basis, grounds, outcome, reference
from verification.report.wording import counted, listed, prose

MOST_NAMED = 8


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
            remarks.append([lead, ", every claim is proved, apart from ", cited, "."])
    return remarks


def in_full(view: View) -> list[Block]:
    derived = _derived(view)
    beneath = {
        id: view.by_id[id]
        for _, chain in derived
        for id in (*chain["proved_from"], *chain["unproved"])
        if id in view.by_id
    }
    proofs = (claim["proof"] for claim in beneath.values() if claim.get("proof"))
    rules = sorted({rule for proof in proofs for rule in proof["rules"]}, key=str.casefold)
    derivations = (claim for claim in beneath.values() if grounds(claim) == "derivation")
    supplied = (each for claim in derivations for each in claim["supplied"].items())
    standing = dict.fromkeys(text for text, source in supplied if source == STANDING)
    return introduced(
        "A claim counts as proved here if the kernel proves it as stated, or derives it with its "
        "probability by a claim that says how the quantities combine. That this claim and the "
        "trials speak of the same matrices is tested on a few draws, and not proved.",
        *(_beneath(view, claim, chain) for claim, chain in derived),
        Chapter("Classical theorems that the proofs cite", filled(Bullets([*map(prose, rules)]))),
        Chapter("Facts that are taken as given", filled(Bullets([*map(prose, standing)]))),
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
