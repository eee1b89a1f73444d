"""A mouse oocyte shrinks in a strong solution, and swells again in its own medium.

After `make install`, run: python3 from_python.py
"""
import osmo

# The box holds a quarter of the cell's section. Lengths are in µm, and concentrations in mOsm.
cell = osmo.Simulation(units="real", geometry="axisymmetric", width=50, height=50, epsilon=1.5,
                       tension=0.1, lp=0.64, inactive_fraction=0.247, temperature=295, flow=False,
                       bottom_slip=True, right_bath=900, top_bath=900)
cell.add_drop(0, 0, 37.5)
cell.set(c_in=288, c_out=900)
first_volume = cell.volume

for t in range(0, 241, 30):
    cell.advance(t)
    print(f"t = {t:3} s, V/V0 = {cell.volume / first_volume:.3f}")
    if t == 120:
        cell.change(right_bath=288, top_bath=288)
