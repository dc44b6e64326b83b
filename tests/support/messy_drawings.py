"""Seeded activities in the shorthand of ``drawings``: any flows at all, or a tidy drawing with slips."""

import random
from itertools import count

_NAMES = ["i", "a", "b", "c", "e", "g", "d1", "d2", "m", "f", "j", "z"]


def is_action(name):
    return name[0] in "abcegw"


def scribble(seed):
    draw = random.Random(seed)
    pairs = {(draw.choice(_NAMES[:-1]), draw.choice(_NAMES[1:])) for _ in range(draw.randint(6, 15))}
    return " ".join(f"{source}{draw.choice('>>>>=')}{target}" for source, target in sorted(pairs))


def untidy(seed):
    """Nested choices, forks and loops, with events and wrong nodes. Also the steps that every run takes."""
    draw, numbers, flows, certain = random.Random(seed), count(), [], []

    def new(letter, *before):
        name = f"{letter}{next(numbers)}"
        flows.extend(f"{source}>{name}" for source in before)
        return name

    def block(at, depth, is_certain):
        for _ in range(draw.randint(1, 2)):
            shape = draw.choice(["step", "step", "choice", "fork", "while", "until"]) if depth else "step"
            if shape == "step":
                at = new("a", at)
                certain.extend([at] * is_certain)
                if draw.random() < 0.15:
                    flows.append(f"{new('w')}{draw.choice('>=')}{at}")
            elif shape in ("choice", "fork"):
                split = new("d" if shape == "choice" else "f", at)
                ends = [block(split, depth - 1, is_certain and shape == "fork") for _ in range(2)]
                at = new(draw.choice("mmma" if shape == "choice" else "jjjma"), *ends)
            else:
                head = new(draw.choice("ma"), at)
                test = new("d", head if shape == "while" else block(head, depth - 1, is_certain))
                flows.append(f"{block(test, depth - 1, is_certain) if shape == 'while' else test}>{head}")
                at = new("a", test)
                certain.extend([at] * is_certain)
        return at

    new("z", block("i", 2, True))
    draw.shuffle(flows)
    return " ".join(flows), certain
