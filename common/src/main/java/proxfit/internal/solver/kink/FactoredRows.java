package proxfit.internal.solver.kink;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Elimination;
import proxfit.internal.math.kernel.SparseCholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.SparseCurvature;
import proxfit.internal.rounds.pass.StackedRow;

/**
 * The exact curvature of some short sparse rows, under changing weights, where its factor is sparse
 * enough to afford.
 */
final class FactoredRows {
  /** Scattered multiply-adds for one factor, about five seconds; a solve needs some twenty. */
  private static final double MOST_WORK = 5e9;

  /**
   * Of each diagonal entry: keeps aliased columns solvable, above the rounding of their
   * elimination.
   */
  private static final double DAMPING = 1e-12;

  private final Coordinates coordinates;
  private final Block rows;
  private final double root;

  /**
   * What each working column has lost by being centred; the matrix is of the uncentred ones, and a
   * column of ones.
   */
  private final double[] shifts;

  private final Optional<Elimination> elimination;

  FactoredRows(Problem problem, Block near) {
    coordinates = problem.coordinates();
    int ones = near.columns();
    BlockBuilder builder = new BlockBuilder(ones + 1, near.rows());
    StackedRow stacked = new StackedRow(Origin.of(coordinates.centers(), true), 1);
    RowView row = new RowView();
    IntStream.range(0, near.rows())
        .forEach(i -> builder.add(stacked.load(near.row(i, row)).alone(), 0, near.weight(i), 0));
    rows = builder.build();
    root = Math.sqrt(problem.rows().meanWeight() * (double) problem.rows().count());
    shifts =
        Vec.generate(
            ones + 1,
            j -> j < ones ? coordinates.centers()[j] * coordinates.inverseScales()[j] : 0);
    elimination = gram(rows).flatMap(pattern -> Elimination.of(pattern.lower(), MOST_WORK));
  }

  boolean isAffordable() {
    return elimination.isPresent();
  }

  private Optional<SparseGram> gram(Block weighted) {
    int size = shifts.length;
    double[] scales =
        Vec.generate(
            size,
            j ->
                (j < size - 1 ? coordinates.inverseScales()[j] : coordinates.intercept() ? 1 : 0)
                    / root);
    return SparseGram.of(
        List.of(weighted), size, Vec.indices(size), scales, SparseCurvature.MOST_ENTRIES);
  }

  /** In working coordinates, for these curvatures of the rows. */
  Curvature at(double[] curvatures) {
    double[] weights = Vec.generate(curvatures.length, i -> rows.weight(i) * curvatures[i]);
    SparseGram gram =
        gram(rows.with(new Block.Targets(weights, weights, null, null))).orElseThrow();
    double[] diagonal = Vec.scale(1 + DAMPING, gram.diagonal());
    SparseCholesky factor = new SparseCholesky(elimination.orElseThrow(), gram.lower(), diagonal);
    int last = shifts.length - 1;
    return new Curvature() {
      @Override
      public double[] solve(double[] vector) {
        double[] solution = factor.solve(Vec.plus(vector, vector[last], shifts));
        solution[last] += Vec.dot(shifts, solution);
        return solution;
      }

      /** Of the uncentred columns, which is no smaller. */
      @Override
      public double[] diagonal() {
        return diagonal;
      }
    };
  }
}
