"""Example 4.3 with FEniCSx: continuous elements on a uniform grid, and sparse direct solvers.

Each step solves for the phase field and the solutes, carried by u* = u + dt (force), then for the
velocity, then for the pressure. The implicit step differs from the paper's in taking the double
well and zeta' at the new time, with no stabiliser. Re = Pe = Ca = eta = D = 1. `seconds` counts
the steps alone, not the mesh or the compiling of forms.
"""
import time
from dataclasses import dataclass

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from ufl import dot, grad
from ufl.core.expr import Expr

from fenics_newton import Block, Coupled, Factored, Load, compile_form

HALF_SIDE, EPSILON, MOBILITY, PERMEABILITY, BETA, FLOOR = 3.2, 0.03, 0.03, 0.3, 0.06, 1e-6
FIRST_DT = 0.04
SIDES = (1, -1)  # the sign of phi inside and outside


@dataclass
class Settings:
    cells: int  # along the whole box
    degree: int
    dt: float
    implicit: bool  # else the paper's first-order step, with S = 1
    reduction: float  # of the updates, at which a step counts as solved
    patience: int  # iterations on one set of factors
    quarter: bool = False  # a cheap stand-in for trying settings: the drop is round and at rest


def clamp(phi: Expr) -> Expr:
    return ufl.min_value(ufl.max_value(phi, -1), 1)


def zeta(phi: Expr) -> Expr:
    return FLOOR + (1 - 2 * FLOOR) / 4 * (1 + clamp(phi)) ** 2 * (2 - clamp(phi))


def zeta_slope(phi: Expr) -> Expr:
    return (1 - 2 * FLOOR) * 0.75 * (1 - clamp(phi) ** 2)


def zeta_secant(now: Expr, old: Expr) -> Expr:
    a, b = clamp(now), clamp(old)
    within = (abs(a - b) + 1e-30) / (abs(now - old) + 1e-30)
    return (1 - 2 * FLOOR) / 4 * (3 - a * a - a * b - b * b) * within


class Flow:
    """Incremental projection. Convection is explicit, so the factors are kept."""

    def __init__(self, space: fem.FunctionSpace, dt: fem.Constant) -> None:
        self.space, self.dt = space, dt
        self.tentative = [fem.Function(space), fem.Function(space)]
        self.p, self.p_change = fem.Function(space), fem.Function(space)
        self.u = ufl.as_vector(self.tentative) - dt * grad(self.p_change)

    def drive(self, force: Expr, dx: ufl.Measure) -> None:
        a, b, grid = ufl.TrialFunction(self.space), ufl.TestFunction(self.space), self.space.mesh
        facets = mesh.locate_entities_boundary(grid, 1, lambda x: np.full(x.shape[1], True))
        self.wall = fem.locate_dofs_topological(self.space, 1, facets)
        stiffness, tentative = dot(grad(a), grad(b)), ufl.as_vector(self.tentative)
        no_slip, pin = (fem.dirichletbc(np.array(0.0), at, self.space)
                        for at in (self.wall, self.wall[:1]))
        self.viscous = Factored((a * b / self.dt + stiffness) * dx, True, [no_slip])
        self.poisson = Factored(stiffness * dx, True, [pin])
        push = self.u / self.dt - grad(tentative) * self.u - grad(self.p) + force
        self.pushes = [Load(push[axis] * b * dx) for axis in range(2)]
        self.poisson.renew()
        self.spreading = Load(-ufl.div(tentative) / self.dt * b * dx)

    def step(self, new_dt: bool) -> None:
        if new_dt:
            self.viscous.renew()
        for load, component in zip([push.assemble() for push in self.pushes], self.tentative):
            load.array[self.wall] = 0
            self.viscous.solve(load, component)
        load = self.spreading.assemble()
        load.array[self.wall[0]] = 0
        self.poisson.solve(load, self.p_change)
        self.p.x.array[:] += self.p_change.x.array


class Droplet:
    """The unknowns are (phi, mu) and one for each solute: ln C for the paper's step, else C."""

    def __init__(self, settings: Settings) -> None:
        self.settings, degree = settings, settings.degree
        corners = [np.full(2, 0 if settings.quarter else -HALF_SIDE), np.full(2, HALF_SIDE)]
        grid = mesh.create_rectangle(MPI.COMM_SELF, corners,
                                     [settings.cells // (1 + settings.quarter)] * 2,
                                     mesh.CellType.quadrilateral)
        scalars = fem.FunctionSpace(grid, ("Lagrange", degree))
        spaces = [fem.VectorFunctionSpace(grid, ("Lagrange", degree)), scalars, scalars]
        self.now, self.old = ([fem.Function(space) for space in spaces] for _ in range(2))
        self.dt = fem.Constant(grid, settings.dt)
        self.dx = ufl.dx(metadata={"quadrature_degree": 2 * degree + 1})
        # Solute terms are lumped, which keeps C in bounds where zeta vanishes.
        self.nodal = ufl.dx(metadata={"quadrature_rule": "GLL",
                                      "quadrature_degree": 2 * degree - 1})
        self.flow = Flow(scalars, self.dt)
        self.system = Coupled(self.equations(), settings.patience)
        self.inside = compile_form(zeta(self.now[0][0]) * self.dx)
        self.t, self.steps, self.seconds = 0.0, 0, 0.0
        self.start()
        self.previous = self.system.get()

    def start(self) -> None:
        def radius(x: np.ndarray) -> np.ndarray:
            return np.hypot(x[0], x[1])

        def store(c: np.ndarray) -> np.ndarray:
            return c if self.settings.implicit else np.log(c)

        self.now[0].interpolate(
            lambda x: np.array([np.tanh((1 - radius(x)) / (2 ** 0.5 * EPSILON)), 0 * x[0]]))
        self.now[1].interpolate(lambda x: store(0.15 + np.exp(-radius(x) ** 2 / 0.15)))
        self.now[2].x.array[:] = store(np.array(0.02))

    def equations(self) -> list[Block]:
        implicit, dt, dx, nodal = self.settings.implicit, self.dt, self.dx, self.nodal
        (phi, mu), old = self.now[0], self.old[0][0]
        c, c_old = ([f if implicit else ufl.exp(f) for f in state[1:]]
                    for state in (self.now, self.old))
        # A solute's force and flux are `drag` and `spread` times the slope of its unknown.
        drag = [zeta(s * old) * (1 if implicit else c_old[k]) for k, s in enumerate(SIDES)]
        spread = [zeta(s * old) * (1 if implicit else c[k]) for k, s in enumerate(SIDES)]
        force = -old * grad(mu) - BETA / EPSILON * sum(
            drag[k] * grad(self.now[1 + k]) for k in range(2))
        self.flow.drive(force, dx)
        carrier = self.flow.u + dt * force

        a, b = ufl.TestFunction(self.now[0].function_space)
        well = phi ** 3 - phi if implicit else old ** 3 - old + (phi - old)
        steepness = ufl.sqrt(dot(grad(old), grad(old)))
        slope = zeta_slope(phi) if implicit else zeta_secant(phi, old)
        phase = ((phi - old + dt * PERMEABILITY * mu * steepness) * a
                 + dt * dot(MOBILITY * grad(mu) - old * carrier, grad(a))
                 + dt * (mu - well / EPSILON) * b - dt * EPSILON * dot(grad(phi), grad(b))) * dx
        phase += dt * BETA / EPSILON * slope * (c[0] - c[1]) * b * nodal
        blocks = [Block(self.now[0], phase, ufl.derivative(phase, self.now[0]), False)]

        change, b = ufl.TrialFunction(self.flow.space), ufl.TestFunction(self.flow.space)
        for k, s in enumerate(SIDES):
            amount, amount_old = zeta(s * phi) * c[k], zeta(s * old) * c_old[k]
            residual = ((amount - amount_old) * b
                        + dt * spread[k] * dot(grad(self.now[1 + k]), grad(b))) * nodal
            residual -= dt * amount_old * dot(carrier, grad(b)) * dx
            jacobian = ((zeta(s * phi) if implicit else amount) * change * b
                        + dt * spread[k] * dot(grad(change), grad(b))) * nodal
            blocks.append(Block(self.now[1 + k], residual, jacobian, True))
        return blocks

    def weights(self) -> np.ndarray:
        """Errors count in phi, and in each solute where it is present."""
        phi = self.now[0].x.array[::2]
        return np.concatenate([np.tile([1, 0], phi.size)] + [(s * phi > 0) for s in SIDES])

    def extrapolate(self, present: np.ndarray, ahead: float) -> None:
        """A long step moves the interface by its own width, so it is the distance to the interface,
        atanh(phi), that keeps its trend."""
        if not self.settings.implicit:
            self.system.put(present + ahead * (present - self.previous))
            return
        phi = self.now[0].x.array[::2]
        now, before = (np.arctanh(np.clip(x[:2 * phi.size:2], -0.98, 0.98))
                       for x in (present, self.previous))
        phi += np.tanh(now + ahead * (now - before)) - np.tanh(now)

    def step(self, dt: float) -> None:
        start, present, growth = time.process_time(), self.system.get(), dt / float(self.dt.value)
        for old, now in zip(self.old, self.now):
            old.x.array[:] = now.x.array
        if self.steps > (not self.settings.implicit):
            self.extrapolate(present, growth)
        self.previous, self.dt.value = present, dt
        self.system.stale |= self.settings.implicit
        self.system.solve(self.weights(), self.settings.reduction)
        self.flow.step(self.steps == 0 or abs(growth - 1) > 1e-9)
        self.t += dt
        self.steps += 1
        self.seconds += time.process_time() - start

    def advance(self, end: float) -> None:
        """Implicit steps start short and double, or the first ones would not converge."""
        while self.t < end - 1e-9:
            longest = self.settings.dt
            if self.settings.implicit:
                longest = min(longest, FIRST_DT * 2 ** self.steps)
            self.step((end - self.t) / np.ceil((end - self.t) / longest - 1e-9))

    def volume(self) -> float:
        return fem.assemble_scalar(self.inside) * (4 if self.settings.quarter else 1)
