"""The matrix of a weighted form, with each edge multiplied by z to the power of its weight."""

from __future__ import annotations

import numpy as np

from fcore.algebraic.copies import Copies
from fcore.model.arrays import Int64s
from fcore.modular.sparse import PolynomialMatrix


def skew_matrix(copies: Copies, exponents: Int64s) -> PolynomialMatrix:
    """The sum of z**exponent * (x y^T - y x^T). Its Pfaffian has the factors' total exponents."""
    edges, rows, columns, values = copies.edge_terms()
    return PolynomialMatrix(
        (copies.order, copies.order),
        np.concatenate([rows, columns]),
        np.concatenate([columns, rows]),
        np.tile(exponents[edges], 2),
        np.concatenate([values, -values]),
    )


def bipartite_matrix(copies: Copies, exponents: Int64s) -> PolynomialMatrix:
    """The sum of z**exponent * x y^T, for copies drawn by side. The same of its determinant."""
    edges, rows, columns, values = copies.edge_terms()
    return PolynomialMatrix((copies.order, copies.order), rows, columns, exponents[edges], values)
