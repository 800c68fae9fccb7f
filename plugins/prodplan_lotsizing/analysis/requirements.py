"""What must be made, once the stock in hand is used up."""

from prodplan.toolkit import denoise
from prodplan_lotsizing.data import Item


def net_demand(item: Item) -> list[float]:
    """The demand that the opening stock does not cover."""
    stock, net = item.initial_inventory, []
    for due in item.demand:
        net.append(denoise(max(due - stock, 0.0)) if stock else due)
        stock = max(stock - due, 0.0)
    return net
