package proxfit;

/** The iterates grew without bound, so there is no model to return. */
public final class DivergenceException extends ProxfitException {
  private static final long serialVersionUID = 1L;

  public DivergenceException(String message) {
    super(message);
  }
}
