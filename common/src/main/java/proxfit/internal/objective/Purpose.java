package proxfit.internal.objective;

/** The losses that a caller takes. */
public enum Purpose {
  REGRESSION,
  CLASSIFICATION,
  EITHER
}
