"""A reader."""

from pathlib import Path

import edgeon


class OrLibrary:
    """Capacitated warehouse location files of Beasley's OR-Library, such as cap41.txt."""

    extensions = ".orlib", ".txt"

    def read(self, path: Path) -> edgeon.Scenario:
        sites, customers = _tables(path)
        links = [
            # The file prices a whole demand, and a link is priced per unit of traffic.
            edgeon.Link(f"c{j}-w{i}", f"c{j}", f"w{i}", delay_ms=0, unit_cost=cost / (need or 1))
            for j, (need, *costs) in enumerate(customers, start=1)
            for i, cost in enumerate(costs, start=1)
        ]
        names = [f"w{i + 1}" for i in range(len(sites))] + [
            f"c{j + 1}" for j in range(len(customers))
        ]
        return edgeon.Scenario(
            name=path.stem,
            settings=edgeon.Settings(
                compute_price=0, network_price=0, weights=edgeon.Weights(1, 0, 0)
            ),
            nodes=[edgeon.Node(name, transit_capacity=0) for name in names],
            links=links,
            sites=[
                edgeon.Site(f"w{i}", f"w{i}", capacity, capacity, fixed_cost)
                for i, (capacity, fixed_cost) in enumerate(sites, start=1)
            ],
            demands=[
                edgeon.Demand(f"c{j}", f"c{j}", need, need)
                for j, (need, *_) in enumerate(customers, start=1)
            ],
        )


def _tables(path: Path) -> tuple[list[list[float]], list[list[float]]]:
    """A capacity and a fixed cost for each warehouse; a demand and its costs for each customer."""
    # Dropping zero bytes and marks also turns UTF-16 into ASCII.
    words = path.read_bytes().translate(None, b"\0\x1a").decode("ascii", "ignore").split()
    if "capacity" in words:
        raise edgeon.InputError(f"{path} leaves the capacity open. Replace that word by a figure.")
    try:
        sites, customers, numbers = int(words[0]), int(words[1]), list(map(float, words[2:]))
    except (ValueError, IndexError) as error:
        raise edgeon.InputError(
            f"{path} is neither a table nor an OR-Library file: {error}."
        ) from None
    if min(sites, customers) < 1 or len(numbers) != 2 * sites + customers * (1 + sites):
        raise edgeon.InputError(
            f"{path} has {len(numbers)} figures, which do not fit {sites} warehouses and "
            f"{customers} customers."
        )
    return (
        [numbers[at : at + 2] for at in range(0, 2 * sites, 2)],
        [numbers[at : at + 1 + sites] for at in range(2 * sites, len(numbers), 1 + sites)],
    )


@edgeon.hookimpl
def edgeon_readers() -> dict[str, type]:
    return {"or-library": OrLibrary}
