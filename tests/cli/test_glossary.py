from radonlib.cli._handout._glossary import linked

TERMS = ["Sinogram", "Sinogram completion", "Prior"]


def test_only_the_first_use_is_linked_and_the_longest_term_wins():
    texts = linked(["By *sinogram completion*.", "Two sinograms, and a sinogram."], TERMS)
    assert texts == [
        "By *[sinogram completion](reference/glossary.md#Sinogram-completion)*.",
        "Two [sinograms](reference/glossary.md#Sinogram), and a sinogram.",
    ]


def test_code_formulas_links_headings_and_longer_words_are_left_alone():
    texts = [
        "## A prior",
        "`prior` and $\\text{prior}$ and [a prior](x.md) and a priori",
        "$$\nprior\n$$ (prior)",
        "```{exercise} A prior\n:label: prior\n```",
    ]
    assert linked(texts, TERMS) == texts
