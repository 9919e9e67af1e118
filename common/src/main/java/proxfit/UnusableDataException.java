package proxfit;

/** The data cannot be read, or cannot be fitted with the chosen loss. */
public final class UnusableDataException extends ProxfitException {
  private static final long serialVersionUID = 1L;

  public UnusableDataException(String message) {
    super(message);
  }
}
