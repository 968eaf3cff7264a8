"""Algorithms as classes, for the tests to run."""

import os
from collections import defaultdict


class Greedy:
    def choose(self, turn):
        return turn.best(turn.gain, among=turn.open > 0)


class Ranking:
    def choose(self, turn):
        return turn.best(turn.gain, among=turn.open > 0, ties="ranked")


class Random:
    def choose(self, turn):
        gain = turn.gain
        kept = turn.best(gain, turn.s * (turn.remaining + 1))
        return turn.draw(gain, among=[node in kept for node in turn.nodes.tolist()])


class WaterFilling:
    def __init__(self):
        self.level = defaultdict(int)

    def choose(self, turn):
        nodes = turn.nodes.tolist()
        width = dict(zip(nodes, turn.capacity.astype(object) / turn.p, strict=True))
        free = [node for node, room in zip(nodes, turn.open, strict=True) if room > 0]
        taken = []
        for _ in range(min(turn.s, len(free))):
            shares = self.pour([node for node in free if node not in taken], width)
            taken += turn.draw([shares.get(node, 0) for node in nodes] * turn.gain, 1)
        return taken

    def pour(self, nodes, width):
        nodes.sort(key=self.level.__getitem__)
        while True:
            water = 1 + sum(self.level[node] * width[node] for node in nodes)
            surface = water / sum(width[node] for node in nodes)
            if surface > self.level[nodes[-1]]:
                break
            nodes.pop()
        shares = {node: (surface - self.level[node]) * width[node] for node in nodes}
        self.level.update(dict.fromkeys(nodes, surface))
        return shares


class Threshold:
    """It declines an arrival whose best gain is low."""

    def __init__(self, least=0):
        self.least = least

    def choose(self, turn):
        if turn.gain.max() >= self.least:
            return turn.nodes[turn.gain.argmax()]
        return None


class Dying:
    def choose(self, turn):
        os._exit(1)
