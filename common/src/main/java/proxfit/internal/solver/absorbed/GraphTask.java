package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.EdgeSums;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Star;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Task;

/**
 * Finds the diagonal of the shared levels' matrix, and the edges of some of its graphs.
 *
 * @param mostEdges of each
 */
record GraphTask(Factors factors, List<Graph> graphs, long mostEdges)
    implements Task.Streaming<GraphTask.Found> {
  /** A local level that joins more shared ones gives a tree, and not all their pairs. */
  private static final int EXACT_STAR = 6;

  /**
   * A graph on shared factors' levels. Rows join those of two factors, and local levels those of
   * one, which is then both.
   */
  record Graph(int one, int other) implements Serializable {}

  record Found(double[] diagonal, List<EdgeSums> edges) implements Serializable {}

  @Override
  public Reader<Found> open(int partition) {
    Found found =
        new Found(
            new double[factors.levels()], Lists.map(graphs, graph -> new EdgeSums(mostEdges)));
    Star star = new Star(factors.levels());
    return Task.reader(block -> add(block, star, found), () -> found);
  }

  private void add(Block block, Star star, Found found) {
    Runs runs = new Runs(block, factors);
    if (factors.local().isEmpty()) {
      factors.addByLevel(block, runs.weights, Vec.filled(block.rows(), 1), found.diagonal);
    }
    for (int f = 0; f < factors.shared() && runs.count() > 0; f++) {
      int graph = graphs.indexOf(new Graph(f, f));
      addStars(
          runs,
          factors.numbers(block, f),
          star,
          found.diagonal,
          graph < 0 ? null : found.edges.get(graph));
    }
    for (int g = 0; g < graphs.size(); g++) {
      int[] one = factors.numbers(block, graphs.get(g).one);
      int[] other = factors.numbers(block, graphs.get(g).other);
      int rows = graphs.get(g).one == graphs.get(g).other ? 0 : one.length;
      for (int i = 0; i < rows; i++) {
        found.edges.get(g).add(one[i], other[i], runs.weights[i]);
      }
    }
  }

  private static void addStars(
      Runs runs, int[] numbers, Star star, double[] diagonal, @Nullable EdgeSums edges) {
    for (int run = 0; run < runs.count(); run++) {
      star.clear();
      for (int i = runs.starts[run]; i < runs.starts[run + 1]; i++) {
        star.add(numbers[i], runs.weights[i]);
      }
      // This is exactly zero for a level that the local factor explains.
      for (int k = 0; k < star.size(); k++) {
        diagonal[star.neighbour(k)] += star.weight(k) * (1 - star.weight(k) / star.total());
      }
      if (edges != null) {
        star.eliminate(EXACT_STAR, Seeds.mix(run, star.neighbour(0)), edges);
      }
    }
  }

  @Override
  public Found merge(Found first, Found second) {
    return new Found(
        Vec.plus(first.diagonal, 1, second.diagonal),
        Lists.generate(graphs.size(), g -> first.edges.get(g).merge(second.edges.get(g))));
  }

  @Override
  public String purpose() {
    return "how the levels are connected";
  }

  @Override
  public long answerBytes() {
    return graphs.isEmpty() ? 8L * factors.levels() : UNKNOWN_BYTES;
  }
}
