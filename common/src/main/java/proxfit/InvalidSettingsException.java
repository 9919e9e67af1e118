package proxfit;

/** The settings are malformed, contradict each other, or ask for something unsupported. */
public final class InvalidSettingsException extends ProxfitException {
  private static final long serialVersionUID = 1L;

  public InvalidSettingsException(String message) {
    super(message);
  }
}
