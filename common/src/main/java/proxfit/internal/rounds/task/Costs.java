package proxfit.internal.rounds.task;

/**
 * Rough nanoseconds on one core. Only their ratios matter, and only for speed: they choose among
 * routes to the same answer.
 */
public final class Costs {
  /** A Spark job. */
  public static final double ROUND = 3e7;

  /** What the driver spends on each of its tasks. */
  public static final double TASK = 1e6;

  /** One multiply-add in a matrix product. */
  public static final double MATRIX_ENTRY = 0.04;

  /** One multiply-add at a scattered index. */
  public static final double SCATTERED_ENTRY = 1;

  /** One multiply-add into a sparse matrix. */
  public static final double SPARSE_PRODUCT = 8;

  /** Rating one candidate for a support. */
  public static final double CANDIDATE = 50;

  private Costs() {}

  /** The loss and gradient of one row. */
  public static double row(double entries, int outputs, boolean sparse) {
    return outputs * 30 + entries * (sparse ? 2 * SCATTERED_ENTRY * outputs : 0.4 + 0.2 * outputs);
  }

  /**
   * Merging the partitions' square blocks of this side, for so many unknowns, and factoring them.
   */
  public static double finishing(int unknowns, double side, int partitions) {
    return unknowns * side * (side / 30 + 5 * partitions);
  }

  /** One sweep of a matrix of this side. */
  public static double sweep(int side) {
    return 0.2 * side * (side + 30.0);
  }

  /** Minimising a quadratic on a face. Any set but a box takes an interior point's many steps. */
  public static double faceSolve(int side, int face, boolean box) {
    return side * 0.5 * side + (box ? 1 : 30) * (3000 + face * face * (20.0 + face / 10.0));
  }
}
