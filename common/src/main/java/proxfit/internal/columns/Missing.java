package proxfit.internal.table;

/** What becomes of a row with a missing, NaN or infinite cell. */
public enum Missing {
  ERROR,
  DROP,
  /**
   * A number gets its column's mean and a text its most common level. A row without its label,
   * weight or offset is dropped.
   */
  MEAN
}
