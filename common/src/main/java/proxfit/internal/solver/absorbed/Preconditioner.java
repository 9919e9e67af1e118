package proxfit.internal.solver.absorbed;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.EdgeSums;
import proxfit.internal.math.kernel.Laplacian;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/**
 * A rough inverse of the shared levels' matrix: the sum of the inverses of some of its parts, each
 * a graph's Laplacian. Threads may share it.
 */
final class Preconditioner {
  /** Each knows more than the one before, and costs more. */
  enum Rung {
    DIAGONAL,
    /** How the local factor connects each other one's levels. */
    THROUGH_LOCAL,
    /** Also how each pair of those connect each other's. */
    PAIRS
  }

  private final Factors factors;
  private final List<GraphTask.Graph> graphs = new ArrayList<>();
  private final List<Laplacian> laplacians;

  /** Zero for the factors that a whole graph covers. */
  private final double[] inverseDiagonal;

  Preconditioner(Rows rows, Factors factors, Rung rung) {
    this.factors = factors;
    for (int other = 0; other < factors.shared(); other++) {
      for (int one = 0; one <= other; one++) {
        if (one == other
            ? rung != Rung.DIAGONAL && !factors.local().isEmpty()
            : rung == Rung.PAIRS) {
          graphs.add(new GraphTask.Graph(one, other));
        }
      }
    }
    long most = rows.monitor().limits().driverEntries() / Math.max(1, (graphs.size() + 1) / 2);
    GraphTask.Found found = rows.round(new GraphTask(factors, List.copyOf(graphs), most));
    rows.monitor().countRows(rows.count());
    inverseDiagonal =
        Vec.generate(factors.levels(), l -> found.diagonal()[l] > 0 ? 1 / found.diagonal()[l] : 0);
    laplacians =
        IntStream.range(0, graphs.size())
            .parallel()
            .mapToObj(g -> laplacian(graphs.get(g), found.edges().get(g)))
            .toList();
    for (int g = 0; g < graphs.size(); g++) {
      if (graphs.get(g).one() == graphs.get(g).other() && found.edges().get(g).isWhole()) {
        Arrays.fill(
            inverseDiagonal,
            factors.starts()[graphs.get(g).one()],
            factors.starts()[graphs.get(g).one() + 1],
            0);
      }
    }
    if (!graphs.isEmpty()) {
      rows.monitor().take(Route.LAPLACIAN);
    }
  }

  private Laplacian laplacian(GraphTask.Graph graph, EdgeSums edges) {
    int[] levels = levelsOf(graph);
    return edges.laplacian(levels.length, level -> Arrays.binarySearch(levels, level));
  }

  private int[] levelsOf(GraphTask.Graph graph) {
    return IntStream.of(graph.one(), graph.other())
        .distinct()
        .flatMap(f -> IntStream.range(factors.starts()[f], factors.starts()[f + 1]))
        .toArray();
  }

  double[] apply(double[] residual) {
    double[] sum = Vec.generate(residual.length, l -> inverseDiagonal[l] * residual[l]);
    for (int g = 0; g < graphs.size(); g++) {
      int[] levels = levelsOf(graphs.get(g));
      int first = factors.levels(graphs.get(g).one());
      // A pair's matrix is a Laplacian once the second factor's signs are turned.
      double[] solved =
          laplacians
              .get(g)
              .solve(Vec.generate(levels.length, v -> (v < first ? 1 : -1) * residual[levels[v]]));
      for (int v = 0; v < levels.length; v++) {
        sum[levels[v]] += (v < first ? 1 : -1) * solved[v];
      }
    }
    return sum;
  }
}
