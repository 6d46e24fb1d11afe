"""The pipe network's pressures against EPANET's. It is skipped unless wntr is installed."""

import importlib.util

import numpy as np
import pytest

from hsviz.problems import pipes

# Not `importorskip`, which would also skip the check when wntr is there but lacks a library.
if not importlib.util.find_spec("wntr"):
    pytest.skip("wntr is not installed", allow_module_level=True)
wntr = importlib.import_module("wntr")


def by_epanet(inches, folder):
    network = wntr.network.WaterNetworkModel()
    network.options.hydraulic.accuracy = 1e-8
    network.add_reservoir("1", base_head=pipes.RESERVOIR_HEAD)
    for node, (demand, level) in enumerate(zip(pipes.DEMANDS, pipes.GROUND, strict=True), start=2):
        network.add_junction(str(node), base_demand=demand / 3600, elevation=level)
    for k, ((start, end), size) in enumerate(zip(pipes.PIPES, inches, strict=True)):
        network.add_pipe(f"p{k}", str(start), str(end), 1000, 0.0254 * size, 130)
    heads = wntr.sim.EpanetSimulator(network).run_sim(str(folder / "network")).node["head"]
    return heads.iloc[0][list("234567")].to_numpy(float) - pipes.GROUND


def test_the_pressures_are_epanets(tmp_path):
    designs = np.random.default_rng(0).choice(pipes.DIAMETERS, (5000, 8)).astype(float)
    has_pressure = (pipes.pressures(designs) > 0).all(axis=1)
    optimum = [(18, 10, 16, 4, 16, 10, 10, 1)]
    designs = np.vstack([optimum, designs[has_pressure][:199], designs[~has_pressure][:100]])
    theirs = np.array([by_epanet(inches, tmp_path) for inches in designs])
    gaps = np.abs(pipes.pressures(designs) - theirs)
    lost = pipes.RESERVOIR_HEAD - theirs - pipes.GROUND
    shares = gaps[200:].max(axis=1) / lost[200:].max(axis=1)
    print(f"\nThe optimum: {gaps[0].max():.2g} m. With pressure: {gaps[:200].max():.2g} m.")
    print(f"Without: {shares.max():.2g} of the largest loss of head.")
    assert gaps[:200].max() < 0.01
    assert shares.max() < 1e-3
