"""Forms, sparse factors and Newton's method for the FEniCSx peer."""
import logging
from typing import Callable

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

logging.disable(logging.INFO)  # the form compiler would print each command


def compile_form(form: ufl.Form) -> fem.FormMetaClass:
    flags = ["-O3", "-march=native", "-fno-math-errno", "-fassociative-math", "-freciprocal-math",
             "-fno-signed-zeros", "-fno-trapping-math", "-ffinite-math-only"]
    return fem.form(form, jit_params={"cffi_extra_compile_args": flags})


class Load:
    """A linear form with a vector to assemble it into."""

    def __init__(self, form: ufl.Form) -> None:
        self.form = compile_form(form)
        self.vector = petsc.create_vector(self.form)

    def assemble(self) -> PETSc.Vec:
        self.vector.set(0)
        return petsc.assemble_vector(self.vector, self.form)


class Factored:
    """A bilinear form with its factors, which are renewed only on request."""

    def __init__(self, form: ufl.Form, symmetric: bool, held: list[fem.DirichletBCMetaClass]):
        self.form, self.held = compile_form(form), held
        self.matrix = petsc.create_matrix(self.form)
        self.factors = PETSc.PC().create(MPI.COMM_SELF)
        self.factors.setOperators(self.matrix)
        self.factors.setType("cholesky" if symmetric else "lu")
        self.factors.setFactorSolverType("cholmod" if symmetric else "mumps")

    def renew(self) -> None:
        self.matrix.zeroEntries()
        assemble: Callable = petsc.assemble_matrix  # its annotations omit this overload
        assemble(self.matrix, self.form, self.held).assemble()
        self.factors.setUp()

    def solve(self, load: PETSc.Vec, into: fem.Function) -> None:
        self.factors.apply(load, into.vector)


class Block:
    """One unknown of a coupled system, with its equation and an approximate Jacobian."""

    def __init__(self, unknown: fem.Function, residual: ufl.Form, jacobian: ufl.Form,
                 symmetric: bool) -> None:
        self.values, self.load = unknown.x.array, Load(residual)
        self.jacobian = Factored(jacobian, symmetric, [])
        self.change = fem.Function(unknown.function_space)

    def relax(self, renew: bool) -> None:
        if renew:
            self.jacobian.renew()
        self.jacobian.solve(self.load.assemble(), self.change)
        self.values -= np.clip(self.change.x.array, -1, 1)


class Coupled:
    """Newton's method block by block, on factors that are kept while they serve, with Anderson's
    acceleration. Factoring the blocks apart costs a fraction of factoring them together."""

    def __init__(self, blocks: list[Block], patience: int) -> None:
        self.blocks, self.patience, self.stale = blocks, patience, True
        self.iterations = self.factorings = 0

    def get(self) -> np.ndarray:
        return np.concatenate([block.values for block in self.blocks])

    def put(self, values: np.ndarray) -> None:
        for block in self.blocks:
            block.values[:], values = np.split(values, [block.values.size])

    def solve(self, weight: np.ndarray, reduction: float) -> None:
        """Stops as osmo does: when the weighted update is `reduction` times the first."""
        results: list[np.ndarray] = []
        updates: list[np.ndarray] = []
        for iteration in range(100):
            if self.stale or len(results) == self.patience:
                results, updates, self.stale = [], [], True
                self.factorings += 1
            before = self.get()
            for block in self.blocks:
                block.relax(self.stale)
            self.stale = False
            self.iterations += 1
            results.append(self.get())
            updates.append(weight * (results[-1] - before))
            size = np.linalg.norm(updates[-1])
            if iteration == 0:
                enough = reduction * size
            if size <= enough:
                return
            gram = np.array([[a @ b for a in updates] for b in updates])
            shares = np.linalg.solve(gram + 1e-9 * np.diag(gram.diagonal()), np.ones(len(gram)))
            self.put(sum(share * x for share, x in zip(shares / shares.sum(), results)))
        raise ArithmeticError("the step did not converge")
