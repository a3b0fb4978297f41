"""Holds a listing against a system's description. It shares no code with the package."""

from fractions import Fraction

import galois
import numpy as np


def check_listing(listing, files, users, senders=None):
    """Return each store's size and each demand's load. All can send and decode what they must."""
    assert (listing["format"], listing["version"]) == ("indexcoding.listing", 1)
    assert sum(Fraction(layer["share"]) for layer in listing["layers"]) == 1
    sizes, loads = {}, dict.fromkeys(listing["demands"], 0)
    for layer in listing["layers"]:
        pieces, stores = layer["pieces"], layer["stores"]
        over = (
            {"irreducible_poly": layer["field"]["modulus"]} if "modulus" in layer["field"] else {}
        )
        field = galois.GF(layer["field"]["order"], **over, compile="python-calculate")

        def rank(rows, field=field, columns=files * pieces):
            matrix = field.Zeros((len(rows) + 1, columns))
            for r, row in enumerate(rows):
                for column, factor in row:
                    matrix[r, column] = factor
            return np.linalg.matrix_rank(matrix)

        def read(names, stores=stores):
            return [row for name in names for row in stores[name]]

        size = Fraction(layer["share"]) / pieces
        for name, rows in stores.items():
            sizes[name] = sizes.get(name, 0) + size * len(rows)
        for demand, sent in zip(listing["demands"], layer["transmissions"], strict=True):
            loads[demand] += size * len(sent)
            for row in sent:
                if senders:
                    own = read(senders[row["sender"]])
                    assert rank([*own, row["terms"]]) == rank(own), "a sender cannot send"
                else:
                    assert row["sender"] == "server"
            for names, letter in zip(users.values(), demand.split(","), strict=True):
                if letter != "-":
                    known = read(names) + [row["terms"] for row in sent]
                    first = (ord(letter) - ord("A")) * pieces
                    wanted = [[[first + p, 1]] for p in range(pieces)]
                    assert rank(known + wanted) == rank(known), "a user cannot decode"
    return sizes, loads
