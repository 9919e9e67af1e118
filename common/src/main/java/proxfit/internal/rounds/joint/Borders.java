package proxfit.internal.rounds.joint;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.EventLoss;

/**
 * What each sorted partition has to know of the others, for each of some fits. The driver passes it
 * along from a few sums of each.
 */
record Borders(List<Edge> edges, Map<Integer, Border> byPartition) {
  /** The places in a sum over rows. Any sums of the risk times each column follow. */
  static final int RISK = 0;

  static final int WEIGHT = 1;
  static final int COUNT = 2;
  static final int COLUMNS = 3;

  static final Borders NONE = new Borders(List.of(), Map.of());

  /**
   * A partition's two ends, with sums by fit.
   *
   * @param strata of its first and last rows, as are the labels
   * @param stratum over the rows of its last stratum
   * @param head over the events that it starts with, as the tail is over those that it ends with
   */
  record Edge(
      int partition,
      long[] strata,
      double[] labels,
      int steps,
      double[][] stratum,
      double[][] head,
      double[][] tail)
      implements Serializable {
    boolean continues(Edge before) {
      return strata[0] == before.strata[1];
    }

    boolean continuesTie(Edge before) {
      return continues(before) && EventLoss.isEvent(labels[0]) && labels[0] == before.labels[1];
    }
  }

  /**
   * By fit; an empty sum is zero. A tie that spans partitions belongs to the first of them.
   *
   * @param before over the first stratum's rows in earlier partitions
   * @param head over the first tie's events there, as the tail is over the last tie's in later ones
   * @param hazard of the last stratum's ties that belong to later partitions
   */
  record Border(
      boolean continuesTie, double[][] before, double[][] head, double[][] tail, double[][] hazard)
      implements Serializable {
    static final Border NONE =
        new Border(false, new double[0][], new double[0][], new double[0][], new double[0][]);

    static double at(double[][] sums, int fit, int place) {
      return sums.length == 0 ? 0 : sums[fit][place];
    }
  }

  static Borders of(List<Edge> edges) {
    BiPredicate<Edge, Edge> tied = (one, next) -> next.continuesTie(one);
    List<double[][]> before =
        carried(
            edges, true, (one, next) -> next.continues(one), Borders::hasOneStratum, Edge::stratum);
    List<double[][]> heads = carried(edges, true, tied, Borders::isOneTie, Edge::tail);
    List<double[][]> tails = carried(edges, false, tied, Borders::isOneTie, Edge::head);
    Map<Integer, Border> borders = new TreeMap<>();
    for (int e = 0; e < edges.size(); e++) {
      borders.put(
          edges.get(e).partition,
          new Border(
              heads.get(e).length > 0,
              before.get(e),
              heads.get(e),
              tails.get(e),
              Border.NONE.hazard));
    }
    return new Borders(edges, borders);
  }

  /** From the hazard of each partition's own ties in its first stratum. */
  Borders withHazards(Map<Integer, double[][]> own) {
    List<double[][]> later =
        carried(
            edges,
            false,
            (one, next) -> next.continues(one),
            Borders::hasOneStratum,
            edge -> requireNonNull(own.get(edge.partition)));
    Map<Integer, Border> borders = new TreeMap<>();
    for (int e = 0; e < edges.size(); e++) {
      Border known = requireNonNull(byPartition.get(edges.get(e).partition));
      borders.put(
          edges.get(e).partition,
          new Border(known.continuesTie, known.before, known.head, known.tail, later.get(e)));
    }
    return new Borders(edges, borders);
  }

  private static boolean hasOneStratum(Edge edge) {
    return edge.strata[0] == edge.strata[1];
  }

  private static boolean isOneTie(Edge edge) {
    return edge.steps == 1 && EventLoss.isEvent(edge.labels[0]);
  }

  /**
   * What reaches each partition from one side: its neighbour's own, and what passes through that.
   */
  private static List<double[][]> carried(
      List<Edge> edges,
      boolean forwards,
      BiPredicate<Edge, Edge> linked,
      Predicate<Edge> passes,
      Function<Edge, double[][]> own) {
    List<double[][]> reached = new ArrayList<>(Collections.nCopies(edges.size(), new double[0][]));
    for (int k = 1; k < edges.size(); k++) {
      int to = forwards ? k : edges.size() - 1 - k;
      int from = forwards ? to - 1 : to + 1;
      if (linked.test(edges.get(Math.min(from, to)), edges.get(Math.max(from, to)))) {
        double[][] sums = Vec.copy(own.apply(edges.get(from)));
        boolean adds = passes.test(edges.get(from)) && reached.get(from).length > 0;
        reached.set(to, adds ? Vec.addAll(reached.get(from), sums) : sums);
      }
    }
    return reached;
  }
}
