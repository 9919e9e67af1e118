package proxfit;

/** Where a running fit stands. */
public interface Progress {
  /** Messages sent to all partitions so far. */
  long rounds();

  /** Rows visited so far, divided by the rows of the table. */
  double passes();

  /** The objective at the current point; in a first phase, on part of the rows. */
  double objective();
}
