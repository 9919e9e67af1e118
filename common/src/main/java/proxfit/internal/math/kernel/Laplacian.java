package proxfit.internal.math.kernel;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/**
 * Solves with a weighted graph's Laplacian, however poorly that is connected: conjugate gradients
 * on the approximate Cholesky factor of Kyng and Sachdeva (2016). One vertex of each component is
 * held at zero. Threads may share it.
 */
public final class Laplacian implements Serializable {
  private static final long serialVersionUID = 1;

  /** Three neighbours get no more edges than they lose. */
  private static final int EXACT_STAR = 3;

  /** As a preconditioner it needs two digits. */
  private static final double SOLVED_SHARE = 1e-4;

  private static final int MOST_STEPS = 50;

  private final int[] ends;
  private final double[] weights;

  /**
   * By step of the elimination: the vertex, its pivot's inverse, and where its neighbours start.
   */
  private final int[] order;

  private final double[] inversePivots;
  private final int[] starts;
  private int[] neighbours = new int[16];
  private double[] shares = new double[16];

  /** Each edge has two ends in turn. */
  public Laplacian(int vertices, int[] ends, double[] weights) {
    this.ends = ends;
    this.weights = weights;
    order = new int[vertices];
    inversePivots = new double[vertices];
    starts = new int[vertices + 1];
    Graph graph = new Graph(vertices);
    for (int e = 0; e < weights.length; e++) {
      graph.add(ends[2 * e], ends[2 * e + 1], weights[e]);
    }
    // The fewest edges first; a vertex that has gained some since goes back in line.
    PriorityQueue<Long> line = new PriorityQueue<>();
    IntStream.range(0, vertices).forEach(vertex -> line.add(graph.rank(vertex)));
    Star star = new Star(vertices);
    for (int step = 0; step < vertices; ) {
      long rank = line.remove();
      int vertex = (int) rank;
      if (graph.rank(vertex) > rank) {
        line.add(graph.rank(vertex));
      } else {
        graph.remove(vertex, star);
        record(step++, vertex, star);
        star.eliminate(EXACT_STAR, vertex, graph);
      }
    }
  }

  private void record(int step, int vertex, Star star) {
    order[step] = vertex;
    inversePivots[step] = star.size() > 0 ? 1 / star.total() : 0;
    starts[step + 1] = starts[step] + star.size();
    if (starts[step + 1] > shares.length) {
      neighbours = Arrays.copyOf(neighbours, starts[step + 1] + shares.length / 2);
      shares = Arrays.copyOf(shares, neighbours.length);
    }
    for (int k = 0; k < star.size(); k++) {
      neighbours[starts[step] + k] = star.neighbour(k);
      shares[starts[step] + k] = star.weight(k) / star.total();
    }
  }

  /** To about two digits. */
  public double[] solve(double[] target) {
    ConjugateGradients run = new ConjugateGradients(target);
    for (int step = 0; step < MOST_STEPS && run.remaining() > SOLVED_SHARE * run.gained(); step++) {
      run.step(times(run.turn(substitute(run.residual.clone()))));
    }
    return run.solution;
  }

  private double[] substitute(double[] x) {
    for (int step = 0; step < order.length; step++) {
      double value = x[order[step]];
      for (int e = starts[step]; e < starts[step + 1]; e++) {
        x[neighbours[e]] += shares[e] * value;
      }
    }
    for (int step = order.length - 1; step >= 0; step--) {
      double value = x[order[step]] * inversePivots[step];
      for (int e = starts[step]; e < starts[step + 1]; e++) {
        value += shares[e] * x[neighbours[e]];
      }
      x[order[step]] = value;
    }
    return x;
  }

  private double[] times(double[] x) {
    double[] product = new double[x.length];
    for (int e = 0; e < weights.length; e++) {
      double flow = weights[e] * (x[ends[2 * e]] - x[ends[2 * e + 1]]);
      product[ends[2 * e]] += flow;
      product[ends[2 * e + 1]] -= flow;
    }
    return product;
  }

  /**
   * Each vertex's edges, with repeats. Those to a removed vertex are skipped, and not taken out.
   */
  private static final class Graph implements Star.Edges {
    private final int[][] others;
    private final double[][] weights;
    private final int[] lengths;
    private final int[] degrees;
    private final BitSet removed = new BitSet();

    Graph(int vertices) {
      others = new int[vertices][0];
      weights = new double[vertices][0];
      lengths = new int[vertices];
      degrees = new int[vertices];
    }

    long rank(int vertex) {
      return (long) degrees[vertex] << Integer.SIZE | vertex;
    }

    @Override
    public void add(int one, int other, double weight) {
      if (weight >= Double.MIN_NORMAL) {
        link(one, other, weight);
        link(other, one, weight);
      }
    }

    private void link(int from, int to, double weight) {
      int at = lengths[from]++;
      if (at == others[from].length) {
        others[from] = Arrays.copyOf(others[from], at + at / 2 + 4);
        weights[from] = Arrays.copyOf(weights[from], others[from].length);
      }
      others[from][at] = to;
      weights[from][at] = weight;
      degrees[from]++;
    }

    void remove(int vertex, Star star) {
      star.clear();
      removed.set(vertex);
      for (int e = 0; e < lengths[vertex]; e++) {
        if (!removed.get(others[vertex][e])) {
          star.add(others[vertex][e], weights[vertex][e]);
          degrees[others[vertex][e]]--;
        }
      }
      others[vertex] = new int[0];
      weights[vertex] = new double[0];
    }
  }
}
