"""XML: the block designs of designtheory.org, and GraphML."""

import re

from worstcase.codes.readers.graphs import graphml
from worstcase.codes.readers.options import Options, Parsed
from worstcase.codes.readers.raw import damage_of, xml_elements
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.tables.weighing import read_one
from worstcase.errors import InputError

OPENING = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|graphml|list_of_designs|block_design)")


def markup(text: str, options: Options) -> Parsed:
    # The text is decoded already, whatever encoding it declares.
    data = re.sub(r"^\s*+<\?xml[^>]*+>", "", text).encode(errors="replace")
    designs: list[Source] = []
    tag = ""
    with damage_of("XML"):
        for tag, element in xml_elements(data):
            if tag == "block_design":
                blocks = [[z.text or "" for z in block] for block in element.iterfind("{*}blocks/{*}block")]
                name, rows = element.get("id", ""), list(enumerate(blocks, 1))
                if int(element.get("b", len(rows))) != len(rows):
                    raise InputError(
                        f"a design declares {int(element.attrib['b']):,} blocks but has {len(rows):,}"
                    )
                points = int(element.get("v", 0))
                designs.append(
                    Source(
                        rows.copy, "XML", name, unit="block", keyed=True, form="blocks", points=points, base=0
                    )
                )
            if tag in ("block_design", "node", "edge"):
                element.clear()
    if tag == "graphml":
        return graphml(data, options)
    if not designs:
        raise InputError("this XML is neither GraphML nor a list of block designs")
    return read_one(designs, options)
