"""The sum of blocks and its multifrontal factor, against dense algebra."""

import threading
import time

import numpy as np
import pytest
from plates import grid
from pytest import approx
from scipy import sparse

from plate_plugin.fem import blocks, extend_add, fronts, schedule, substitution, tree_walk
from plate_plugin.fem.assembly import Symmetric, assembled
from plate_plugin.fem.dofs import CellDofs
from plate_plugin.fem.factor import Factor, SymbolicFactor
from plate_plugin.fem.ordering import first_leaves, parted
from plate_plugin.mesh.refinement import graded
from plate_plugin.mesh.subdivision import Subdivision

SIZE = 600


@pytest.fixture(autouse=True, params=[40, SIZE], ids=["bordered", "multiplied out"])
def _long_rows(request, monkeypatch):
    monkeypatch.setattr(blocks, "_LONG", request.param)


def scattered(seed):
    """Signed, absent and repeated dofs, shared matrices, lone blocks and long rows, and its sum."""
    random, dense = np.random.default_rng(seed), np.zeros((SIZE + 1, SIZE + 1))
    near = (np.arange(0, 560, 2)[:, None] + random.integers(0, 25, (280, 9))) % 570
    near[random.random(near.shape) < 0.05] = -1
    dofs = [
        CellDofs(near, random.choice([-1.0, 1.0], near.shape)),
        CellDofs(np.arange(570).reshape(-1, 2)),
        CellDofs(np.arange(570, SIZE).reshape(-1, 3)),
    ]
    roots = [random.normal(size=shape) for shape in ((280, 9, 9), (1, 5, 2), (10, 6, 3))]
    matrices = [own.mT @ own for own in roots]
    for own, matrix in zip(dofs, matrices, strict=True):
        signs = np.ones(own.numbers.shape) if own.signs is None else own.signs
        where = own.numbers[:, :, None], own.numbers[:, None]
        np.add.at(dense, where, matrix * signs[:, :, None] * signs[:, None])
    supports = random.random((4, SIZE)) < [[0.01], [0.01], [0.1], [0.3]]
    supports[:, 570:], supports[:, 0] = False, True
    rows, factors = supports.repeat(3, axis=0) * random.normal(size=(12, SIZE)), random.random(12)
    matrix = assembled(dofs, matrices, SIZE) + Symmetric.of_rows(sparse.csr_array(rows), factors)
    return matrix, dense[:-1, :-1] + rows.T * factors @ rows


@pytest.mark.parametrize("seed", range(3))
def test_a_sum_of_blocks_acts_as_its_dense_matrix(seed):
    matrix, dense = scattered(seed)
    random = np.random.default_rng(seed)
    for shape in (SIZE,), (SIZE, 1), (SIZE, 3):
        vectors = random.normal(size=shape)
        assert np.allclose((matrix * -2) @ vectors, -2 * dense @ vectors)
    assert np.allclose(matrix.whole().toarray(), dense)
    assert matrix.diagonal() == approx(dense.diagonal())
    is_chosen = random.random(SIZE) < 0.02
    assert np.allclose(matrix.touching(is_chosen).whole().toarray()[is_chosen], dense[is_chosen])
    basis = np.eye(SIZE)[:, 50:] + (random.random((SIZE, SIZE - 50)) < 3e-4)
    projected = matrix.projected(sparse.csr_array(basis))
    assert np.allclose(projected.whole().toarray(), basis.T @ dense @ basis)
    assert projected.diagonal() == approx((basis.T @ dense @ basis).diagonal())


@pytest.mark.parametrize("leaves", ["along", "random", "one"])
@pytest.mark.parametrize("threads", [1, 3])
def test_any_dissection_solves_on_any_number_of_threads(monkeypatch, leaves, threads):
    monkeypatch.setattr(tree_walk, "thread_count", lambda: threads)
    monkeypatch.setattr(tree_walk, "WORTH_THREADS", 1)
    monkeypatch.setattr(substitution, "_WORTH_THREADS", 1)
    monkeypatch.setattr(schedule, "_MOST_ENTRIES", 30_000)
    monkeypatch.setattr(fronts, "_LARGE", 60)
    monkeypatch.setattr(fronts, "_SHORTEST_RUN", threads)
    (matrix, dense), random = scattered(threads), np.random.default_rng(0)
    symbolic = SymbolicFactor(
        {
            "along": np.arange(SIZE) // 7,
            "random": random.integers(0, 50, SIZE),
            "one": np.zeros(SIZE, dtype=int),
        }[leaves]
    )
    loads = random.normal(size=(SIZE, 15))
    assert np.allclose(dense @ symbolic.cholesky(matrix)(loads), loads, rtol=0, atol=1e-9)

    least = np.linalg.eigvalsh(dense)[0]
    unit = Symmetric.of_rows(sparse.eye_array(SIZE, format="csr"), np.full(SIZE, -least))
    symbolic.cholesky(matrix + unit * 0.99)
    with pytest.raises(ArithmeticError):
        symbolic.cholesky(matrix + unit * 1.01)


def test_it_solves_without_scipys_private_loop(monkeypatch):
    monkeypatch.setattr(extend_add, "_CSR_TODENSE", None)
    (matrix, dense), loads = scattered(0), np.random.default_rng(0).normal(size=(SIZE, 2))
    solve = SymbolicFactor(np.arange(SIZE) // 7).cholesky(matrix)
    assert np.allclose(dense @ solve(loads), loads, rtol=0, atol=1e-9)


def test_threads_give_the_same_digits_as_one(monkeypatch):
    monkeypatch.setattr(tree_walk, "WORTH_THREADS", 1)
    monkeypatch.setattr(substitution, "_WORTH_THREADS", 1)
    monkeypatch.setattr(schedule, "_MOST_ENTRIES", 3_000)
    (matrix, _), loads = scattered(0), np.ones((SIZE, 2))
    symbolic, found = SymbolicFactor(np.arange(SIZE) // 7), []
    for threads in 1, 2, 5:
        monkeypatch.setattr(tree_walk, "thread_count", lambda threads=threads: threads)
        monkeypatch.setattr("plate_plugin.threads.thread_count", tree_walk.thread_count)
        found.append(symbolic.cholesky(matrix)(loads))
    assert np.array_equal(found[0], found[1])
    assert np.array_equal(found[0], found[2])


def test_the_symbolic_factor_is_kept_while_the_pattern_is():
    symbolic, loads = SymbolicFactor(np.arange(SIZE) // 7), np.ones((SIZE, 1))
    (matrix, _), (other, dense) = scattered(0), scattered(1)
    assert symbolic.tree(matrix.blocks) is symbolic.tree((matrix * 2).blocks)
    assert dense @ Factor(other, symbolic).solve(loads) == approx(loads)


def chain_on_springs(*links, is_cut=False):
    """Free chains of springs, held only by long rows. A cut parts the unknowns in the middle."""
    pairs = np.arange(SIZE - 1)[:, None] + np.arange(2)
    pairs = np.delete(pairs, SIZE // 2 - 1, axis=0) if is_cut else pairs
    chain = assembled([CellDofs(pairs)], [np.array([[[1.0, -1], [-1, 1]]])], SIZE)
    means = sparse.csr_array(links / np.abs(links).sum(axis=1, keepdims=True))
    return chain + Symmetric.of_rows(means, np.ones(len(links)))


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_matrix_that_only_long_springs_make_definite_is_solved(is_cut):
    along = np.arange(SIZE) - SIZE // 2
    matrix = chain_on_springs(abs(along) < 50, along * (abs(along) < 50), is_cut=is_cut)
    loads = np.random.default_rng(0).normal(size=(SIZE, 2))
    found = SymbolicFactor(np.arange(SIZE) // 38).cholesky(matrix)(loads)
    assert matrix.whole() @ found == approx(loads, abs=1e-8)


@pytest.mark.parametrize("sign", [1, -1], ids=["definite", "indefinite"])
def test_long_springs_on_one_piece_are_never_multiplied_out(monkeypatch, sign):
    monkeypatch.setattr(blocks, "_LONG", 40)
    along = np.arange(SIZE) - SIZE // 2
    matrix = chain_on_springs(abs(along) < 50, along * (abs(along) < 50))
    first = sparse.eye_array(1, SIZE, format="csr")
    matrix += Symmetric.of_rows(first, np.array([sign * 7.3]))
    dense, loads = matrix.whole(), np.random.default_rng(0).normal(size=(SIZE, 2))
    monkeypatch.delattr(Symmetric, "multiplied_out")
    symbolic = SymbolicFactor(np.arange(SIZE) // 38, is_jointed=lambda: False)
    assert dense @ Factor(matrix, symbolic).solve(loads) == approx(loads, abs=1e-8)


def test_a_long_spring_widens_the_fronts_by_its_multiplier_alone(monkeypatch):
    monkeypatch.setattr(blocks, "_LONG", 40)
    matrix = chain_on_springs(*np.ones((30, SIZE)))
    symbolic, loads = SymbolicFactor(np.arange(SIZE) // 30), np.ones((SIZE, 1))
    assert symbolic.cholesky(matrix)(loads) == approx(loads * SIZE / 30)
    tree = symbolic.tree([*matrix.blocks, blocks.border_blocks(matrix.border)], 30)
    widths = [own.unknowns.shape[1] for g in tree_walk.upwards(tree.roots) for own in g.batches]
    assert max(widths) < 100


@pytest.mark.parametrize("share", [0.0, 0.02, 0.5])
def test_two_kinds_of_unknown_solve_however_many_blocks_have_both(share):
    random, (matrix, dense) = np.random.default_rng(1), scattered(2)
    is_apart = (np.arange(SIZE) >= 570) | (random.random(SIZE) < share)
    loads = random.normal(size=(SIZE, 2))
    solve = SymbolicFactor(np.arange(SIZE) // 7, is_apart).cholesky(matrix)
    assert np.allclose(dense @ solve(loads), loads, rtol=0, atol=1e-9)


def test_kinds_are_parted_at_the_highest_halving_that_no_shared_block_is_under():
    leaves, is_apart = np.arange(8).repeat(2), np.tile([False, True], 8)
    found = parted(leaves, is_apart, [np.array([[0, 1]])]).reshape(8, 2)
    assert found.T.tolist() == [[0, 2, 4, 5, 8, 9, 10, 11], [1, 3, 6, 7, 12, 13, 14, 15]]


def test_graded_corners_do_not_use_up_the_halvings():
    cells = Subdivision.whole(grid(1, 1, 16, 16)).triangulated()
    for _ in range(12):
        cells = graded(cells, np.array([0, 16, 272, 288]), 0.5)
    count = len(cells.mesh.cells)
    leaves = first_leaves(cells.mesh, 16 * 30)[-count:]
    assert np.bincount(leaves).max() < count / 4  # as two even halvings would leave it


def test_an_error_in_one_thread_stops_the_others(monkeypatch):
    monkeypatch.setattr(tree_walk, "thread_count", lambda: 2)
    failing, chain = (fronts.Generation(1, 1e9, np.empty(0)) for _ in range(2))
    has_failed, done = threading.Event(), []
    for _ in range(200):
        chain = fronts.Generation(1, chain.effort + 1, np.empty(0), children=[chain])

    def work(generation, _):
        if generation is failing:
            has_failed.set()
            raise ArithmeticError
        has_failed.wait()
        time.sleep(0.05)
        done.append(generation)

    with pytest.raises(ArithmeticError):
        tree_walk.walk_up([chain, failing], work)
    assert chain not in done
