package proxfit.internal.rounds.pass;

import java.util.Arrays;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.LevelPair;
import proxfit.internal.math.kernel.EdgeSums;
import proxfit.internal.math.kernel.Laplacian;
import proxfit.internal.math.kernel.Vec;

/**
 * The curvature of a model that is mostly two categories. Their block, with the intercept and the
 * ridge, is a graph's {@link Laplacian} once the second one's signs are turned. The other terms get
 * their diagonal.
 */
final class GraphCurvature implements Curvature {
  private final LevelPair pair;
  private final Coordinates coordinates;
  private final Curvature.Centred diagonal;
  private final double totalWeight;
  private final boolean isWhole;
  private final Laplacian laplacian;

  /** The vertices that have a term which varies. */
  private final int[] levels;

  /** The edges are the rows', and are used up. */
  GraphCurvature(
      LevelPair pair,
      EdgeSums edges,
      Coordinates coordinates,
      double totalWeight,
      double[] extraDiagonal,
      Curvature.Centred diagonal) {
    this.pair = pair;
    this.coordinates = coordinates;
    this.totalWeight = totalWeight;
    this.diagonal = diagonal;
    levels =
        Vec.indicesWhere(
            pair.vertices(),
            v -> v != pair.reference(v) && coordinates.inverseScales()[pair.term(v)] != 0);
    for (int v : levels) {
      double ridge = extraDiagonal[pair.term(v)] * Math.pow(coordinates.scales()[pair.term(v)], 2);
      if (ridge > 0) {
        edges.add(v, pair.reference(v), ridge * totalWeight);
      }
    }
    isWhole = edges.isWhole();
    laplacian = edges.laplacian(pair.vertices(), v -> v);
  }

  @Override
  public boolean outdatesSecants() {
    return true;
  }

  @Override
  public double[] diagonal() {
    return diagonal.diagonal();
  }

  @Override
  public double[] solve(double[] vector) {
    int intercept = coordinates.columns();
    int second = pair.reference(pair.vertices() - 1);
    double[] target = new double[pair.vertices()];
    target[0] = vector[intercept];
    target[second] = -vector[intercept];
    for (int v : levels) {
      int j = pair.term(v);
      target[v] =
          sign(v)
              * (vector[j] * coordinates.scales()[j]
                  + coordinates.centers()[j] * vector[intercept]);
      target[pair.reference(v)] -= target[v];
    }
    double[] effects = laplacian.solve(Vec.scale(totalWeight, target));
    // A thinned graph has lost some levels, so they keep their diagonal too.
    double[] result =
        diagonal.solve(
            vector,
            centred -> {
              Arrays.setAll(centred, j -> centred[j] / diagonal.variances()[j]);
              if (isWhole) {
                centred[intercept] = 0;
                Arrays.stream(levels).forEach(v -> centred[pair.term(v)] = 0);
              }
            });
    result[intercept] += effects[0] - effects[second];
    for (int v : levels) {
      int j = pair.term(v);
      double coefficient = sign(v) * (effects[v] - effects[pair.reference(v)]);
      result[j] += coefficient * coordinates.scales()[j];
      result[intercept] += coefficient * coordinates.centers()[j];
    }
    return result;
  }

  private int sign(int vertex) {
    return pair.reference(vertex) == 0 ? 1 : -1;
  }
}
