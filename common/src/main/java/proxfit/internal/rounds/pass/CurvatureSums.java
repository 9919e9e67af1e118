package proxfit.internal.rounds.pass;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.LevelPair;
import proxfit.internal.math.kernel.EdgeSums;
import proxfit.internal.math.kernel.Vec;

/**
 * A pass's weighted sums of curvature, about the request's origin. Matrices are packed lower
 * triangles.
 */
public final class CurvatureSums implements Serializable {
  /** For each output: Σ c, Σ c x and Σ c x², over all rows. */
  public final double[] totals;

  public final double[][] firstMoments;
  public final double[][] secondMoments;

  /**
   * For each output: the sample's estimate of Σ c a aᵀ, with a = (x, 1). Empty for a diagonal
   * model. A shared matrix is the first.
   */
  public final double[][] blocks;

  /**
   * For a full model with several outputs: minus the entries between outputs. With a shared matrix:
   * each output's Σ c a over the sample. Otherwise empty.
   */
  public double[] between = {};

  /** For a sparse matrix: the drawn rows, each weighted by its curvature over its probability. */
  @SuppressWarnings("serial") // An ArrayList is serialisable.
  final List<Block> sample = new ArrayList<>();

  public double importance;

  /** For a sparse matrix or a graph: the categories with the most terms, if the rows show two. */
  public @Nullable LevelPair pair;

  /** For a graph: the curvature of the rows that join two of their levels. */
  @Nullable EdgeSums edges;

  CurvatureSums(int outputs, int columns) {
    totals = new double[outputs];
    firstMoments = new double[outputs][columns];
    secondMoments = new double[outputs][columns];
    blocks = new double[outputs][0];
  }

  /** Rows of ones have equal moments, which then travel once. */
  void shareEqualMoments() {
    for (int k = 0; k < totals.length; k++) {
      secondMoments[k] =
          Arrays.equals(firstMoments[k], secondMoments[k]) ? firstMoments[k] : secondMoments[k];
    }
  }

  public void add(CurvatureSums other) {
    sample.addAll(other.sample);
    importance += other.importance;
    pair = pair == null ? other.pair : pair;
    edges = edges == null ? other.edges : other.edges == null ? edges : edges.merge(other.edges);
    Vec.axpy(1, other.totals, totals);
    Vec.axpy(1, other.between, between);
    for (int k = 0; k < totals.length; k++) {
      secondMoments[k] =
          secondMoments[k] == firstMoments[k] ? firstMoments[k].clone() : secondMoments[k];
      Vec.axpy(1, other.firstMoments[k], firstMoments[k]);
      Vec.axpy(1, other.secondMoments[k], secondMoments[k]);
      Vec.axpy(1, other.blocks[k], blocks[k]);
    }
  }
}
