package proxfit.internal.math.kernel;

import java.io.Serializable;
import java.util.Arrays;

/** A positive definite matrix that is a sparse one plus a few terms of rank one. */
public final class SplitMatrix implements Serializable {
  /** The entries to the left of the diagonal, row by row. With no starts, there are none. */
  public record Lower(int[] starts, int[] columns, double[] values) implements Serializable {
    public static final Lower NONE = new Lower(new int[0], new int[0], new double[0]);

    double dot(int row, double[] x) {
      if (row + 1 >= starts.length) {
        return 0;
      }
      // Two sums, since each addition waits for the one before.
      double even = 0;
      double odd = 0;
      int e = starts[row];
      int end = starts[row + 1];
      for (; e < end - 1; e += 2) {
        even += values[e] * x[columns[e]];
        odd += values[e + 1] * x[columns[e + 1]];
      }
      return even + odd + (e < end ? values[e] * x[columns[e]] : 0);
    }

    void addTo(double scale, int row, double[] y) {
      if (row + 1 < starts.length && scale != 0) {
        // Downwards, as a backward sweep goes through memory.
        for (int e = starts[row + 1] - 1, first = starts[row]; e >= first; e--) {
          y[columns[e]] += scale * values[e];
        }
      }
    }
  }

  /** How far a coordinate moves, given what the moves of the earlier ones add to its row. */
  public interface Move {
    double of(int coordinate, double fromEarlier);
  }

  /** A solution, and whether it is as accurate as was asked. */
  public record Solved(double[] solution, boolean accurate) {}

  /** What conjugate gradients gained in so many steps stands for what is left. */
  private static final int RECENT_STEPS = 4;

  private final Lower lower;
  private final double[] sparseDiagonal;
  private final double[][] terms;
  private final double[] weights;
  private final double[] diagonal;

  public SplitMatrix(Lower lower, double[] diagonal) {
    this(lower, diagonal, new double[0][], new double[0], diagonal);
  }

  private SplitMatrix(
      Lower lower, double[] sparseDiagonal, double[][] terms, double[] weights, double[] diagonal) {
    this.lower = lower;
    this.sparseDiagonal = sparseDiagonal;
    this.terms = terms;
    this.weights = weights;
    this.diagonal = diagonal;
  }

  /** This plus weight term termᵀ. */
  public SplitMatrix plus(double weight, double[] term) {
    double[][] more = Arrays.copyOf(terms, terms.length + 1);
    more[terms.length] = term;
    double[] moreWeights = Arrays.copyOf(weights, more.length);
    moreWeights[terms.length] = weight;
    double[] raised = Vec.generate(term.length, j -> diagonal[j] + weight * term[j] * term[j]);
    return new SplitMatrix(lower, sparseDiagonal, more, moreWeights, raised);
  }

  public double[] diagonal() {
    return diagonal;
  }

  /** A diagonal to scale steps by. Where all off it is in the terms, those would only upset it. */
  public double[] metric() {
    return lower.starts.length == 0 ? sparseDiagonal : diagonal;
  }

  public double[] times(double[] x) {
    double[] image = Vec.generate(x.length, j -> sparseDiagonal[j] * x[j]);
    for (int j = 0; j < lower.starts.length - 1; j++) {
      image[j] += lower.dot(j, x);
      lower.addTo(x[j], j, image);
    }
    for (int t = 0; t < terms.length; t++) {
      Vec.axpy(weights[t] * Vec.dot(terms[t], x), terms[t], image);
    }
    return image;
  }

  /** A Gauss–Seidel sweep through these increasing coordinates. Returns the moves. */
  public double[] sweep(int[] coordinates, Move move) {
    double[] moves = new double[diagonal.length];
    double[] sums = new double[terms.length];
    for (int j : coordinates) {
      moves[j] = move.of(j, lower.dot(j, moves) + ofTerms(j, sums));
      addToTerms(j, moves[j], sums);
    }
    return moves;
  }

  /** Solves the system of the diagonal and all that is to its right. */
  private double[] backward(int[] coordinates, double[] target) {
    double[] rest = target.clone();
    double[] solution = new double[diagonal.length];
    double[] sums = new double[terms.length];
    for (int c = coordinates.length - 1; c >= 0; c--) {
      int j = coordinates[c];
      solution[j] = (rest[j] - ofTerms(j, sums)) / diagonal[j];
      lower.addTo(-solution[j], j, rest);
      addToTerms(j, solution[j], sums);
    }
    return solution;
  }

  private double ofTerms(int j, double[] sums) {
    double sum = 0;
    for (int t = 0; t < terms.length; t++) {
      sum += terms[t][j] * sums[t];
    }
    return sum;
  }

  private void addToTerms(int j, double value, double[] sums) {
    for (int t = 0; t < terms.length; t++) {
      sums[t] += weights[t] * terms[t][j] * value;
    }
  }

  /**
   * Conjugate gradients on these increasing coordinates, preconditioned by symmetric Gauss–Seidel.
   * In Eisenstat's (1981) form, the two sweeps give the product too.
   *
   * @param share of the quadratic's whole decrease that may be left
   */
  public Solved solve(int[] coordinates, double[] target, double share, int maxSteps) {
    double[] solution = new double[diagonal.length];
    double[] residual = sweep(coordinates, (j, earlier) -> (target[j] - earlier) / diagonal[j]);
    double[] direction = new double[diagonal.length];
    double[] gains = new double[maxSteps + 1];
    double first = 0;
    double previous = Double.POSITIVE_INFINITY;
    for (int step = 0; step < maxSteps; step++) {
      double[] scaled = Vec.generate(residual.length, j -> diagonal[j] * residual[j]);
      double size = Vec.dot(residual, scaled);
      first = step == 0 ? size : first;
      boolean slowed =
          step >= RECENT_STEPS && gains[step] - gains[step - RECENT_STEPS] <= share * gains[step];
      if (!(size > 0) || (slowed && size <= share * first)) {
        return new Solved(solution, size >= 0);
      }
      Vec.axpy(size / previous, direction, scaled);
      direction = scaled;
      double[] move = backward(coordinates, direction);
      double[] image =
          sweep(coordinates, (j, earlier) -> (scaled[j] - earlier) / diagonal[j] - move[j]);
      Vec.axpy(1, move, image);
      double length = size / Vec.dot(direction, image);
      if (!(length > 0 && Double.isFinite(length))) {
        return new Solved(solution, size <= share * first);
      }
      Vec.axpy(length, move, solution);
      Vec.axpy(-length, image, residual);
      gains[step + 1] = gains[step] + length * size;
      previous = size;
    }
    return new Solved(solution, false);
  }
}
