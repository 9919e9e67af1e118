package proxfit.internal.rounds.task;

/**
 * The sizes at which a fit changes its route. Tests shrink them, to take small problems along the
 * routes of large ones.
 *
 * @param matrixSide the most unknowns of a full matrix
 * @param blockEntries the most entries of a matrix for each class, all together
 * @param driverEntries the most values of rows that come to the driver at once
 * @param kinkRows the rows of a kinked loss that the driver solves in a moment
 * @param simplexSide the most unknowns at which the simplex method beats an interior point
 * @param cheapPass the modelled nanoseconds of a pass that a first phase would not shorten
 */
public record Limits(
    int matrixSide,
    long blockEntries,
    long driverEntries,
    long kinkRows,
    int simplexSide,
    double cheapPass) {
  /** A partition's matrix then takes 18 MB and its blocks 128 MB, and the driver's rows 32 MiB. */
  public static final Limits USUAL =
      new Limits(2100, 1 << 24, 1 << 22, 20_000, 50, 2 * Costs.ROUND);
}
