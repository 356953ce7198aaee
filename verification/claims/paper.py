"""The paper that these claims come from."""

from verification.harness import Section

TITLE = "Fast and guaranteed blind multichannel deconvolution under a bilinear system model"

about = Section("The paper")
about.paper(
    TITLE,
    citation=f"K. Lee, N. Tian and J. Romberg, “{TITLE}”, IEEE Transactions on Information Theory, "
    "2018 (arXiv:1610.06469)",
    scope="The text checked is the authors' LaTeX source, which may differ from the journal's in "
    "wording and in the numbers of equations.",
    reference="../reference/claims.json",
)
