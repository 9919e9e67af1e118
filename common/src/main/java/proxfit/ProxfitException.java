package proxfit;

/** A failure with a cause that the user can act on. The message is one sentence that names it. */
public abstract class ProxfitException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  ProxfitException(String message) {
    super(message);
  }
}
