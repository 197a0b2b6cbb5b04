"""The names that every market's quantities have in its Programme. Each constraint declares any more that it needs."""

from workings.optimum.programme import Key, Kind, Multiplier
from workings.system.blocks import Block, Role
from workings.system.network import Branch
from workings.system.system import Period

BALANCE = Kind("balance", "π", Multiplier.PRICE, has_range=True)
FLOW = Kind("flow", "F", Multiplier.LINE_PRICE)
ANGLE = Kind("angle")
VOLTAGE_LAW = Kind("voltage law")
MOVE = Kind("move")  # how far a block is turned up, or down, from a schedule
OF_ROLE = {role: Kind(role.value) for role in Role}


def block_key(block: Block, period: Period) -> Key:
    return Key(OF_ROLE[block.role], block.name, period.name, block.step)


def output_keys(name: str, period: Period) -> list[Key]:
    return [block_key(block, period) for block in period.blocks_of(name)]


def balance_key(bus: str, period: Period) -> Key:
    return Key(BALANCE, bus, period.name)


def flow_key(line: Branch, period: Period) -> Key:
    return Key(FLOW, line.name, period.name)
