"""Seeded damage to a YAML file, for fuzzing its reader."""

import re

PIECES = [
    *"{}[]:,-#&*!|>'\"%@`?\t\n \0\xa0é",
    *("null", "true", ".nan", ".inf", "-1", "0", "1e400", "1e-400", "9" * 400, "1,5", "0x", "[]"),
    *(
        "{}",
        "2020-13-45",
        "2020-01-01",
        "!!set",
        "!!binary x",
        "!!float a",
        "&a",
        "*a",
        "<<",
        "---",
    ),
]


def mangled(text, random):
    tokens = re.findall(r"[\w.]+|\W", re.sub(r"#.*", "", text))
    words = [index for index, token in enumerate(tokens) if token.strip()]
    for _ in range(random.randint(1, 3)):
        tokens[random.choice(words)] = random.choice([*PIECES, "", random.choice(tokens)])
    return "".join(tokens)
