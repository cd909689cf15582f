"""ASCII spellings of our symbols, for an output whose encoding lacks them, such as a pipe on Windows."""

import unicodedata

_SPELLINGS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "≡": "==", "±": "+/-", "→": "->", "∞": "inf"},
    **{"−": "-", "–": "-", "·": "*", "×": "x", "⊗": "(x)", "∘": "o", "√": "sqrt", "Σ": "sum", "‖": "||"},
    **{"…": "...", "⋯": "...", "⋮": ":", "⋱": ":", "⟂": "_|_", "λ": "lam"},
    **{"⌊": "floor(", "⌋": ")", "⌈": "ceil(", "⌉": ")", "⪰": ">=", "⪯": "<=", "∈": "in"},
}


def spelled_for(encoding: str, text: str) -> str:
    """``text``, with a spelling in place of each character that ``encoding`` cannot hold."""
    if text.isascii():
        return text
    missing = (character for character in set(text) if not character.encode(encoding, "ignore"))
    return text.translate({ord(character): _spelling(character) for character in missing})


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower()
    mark = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).partition(" ")[0], "")
    bare = "".join(_SPELLINGS.get(part, part) for part in unicodedata.normalize("NFKD", character))
    return mark + (bare.encode("ascii", "ignore").decode() or "?")
