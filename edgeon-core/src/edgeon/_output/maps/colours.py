"""Colours that readers with any kind of colour blindness can tell apart."""

from typing import Any

# From Okabe and Ito's palette.
SERIES = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"
NEW_SITE, EXISTING_SITE, UNUSED, OUTLINE = "#d55e00", "#000000", "#c9cdd2", "#b5c4b1"
# Darker is fuller, so the order survives in grey.
LOAD = "#8fd0c0", "#41a8c4", "#2673b8", "#253494", "#0b0b3b"


def load_classes(links: list[dict[str, Any]]) -> tuple[list[int], str, list[str]]:
    """Each link's place in LOAD, or -1 if it is unused; the legend's title and its labels."""
    loads = [max(link["load_a_to_b"], link["load_b_to_a"]) for link in links]
    used = [link["utilisation"] for link, load in zip(links, loads, strict=True) if load]
    if sum(share is not None for share in used) > len(used) / 2:
        values = [link["utilisation"] or 0.0 for link in links]
        title, edges = "Link load, of bandwidth", [0.05, 0.2, 0.5, 0.9]
        labels = ["under 5%", "5–20%", "20–50%", "50–90%", "over 90%"]
    else:
        values, most = loads, max(loads, default=0.0)
        title, edges = "Link load", [most * fifth / 5 for fifth in range(1, 5)]
        labels = [f"to {edge:,.0f}" if most > 50 else f"to {edge:.2g}" for edge in (*edges, most)]
    classes = [sum(value > edge for edge in edges) for value in values]
    return [c if load else -1 for c, load in zip(classes, loads, strict=True)], title, labels
