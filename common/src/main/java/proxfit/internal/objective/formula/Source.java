package proxfit.internal.objective.formula;

import proxfit.InvalidSettingsException;
import proxfit.internal.text.Text;

/** A formula as the user wrote it, for messages that point at a place in it. */
public record Source(String text) {
  /** The characters that a message shows on either side of its place. */
  private static final int CONTEXT = 30;

  public InvalidSettingsException mistake(int at, String what) {
    int from = Math.max(0, at - CONTEXT);
    int to = Math.min(text.length(), at + CONTEXT);
    String before = text.substring(from, at);
    String more = to < text.length() ? "..." : "";
    return new InvalidSettingsException(
        Text.printable(
            "The formula has a mistake at character %s, \"%s%s>>>%s%s\": %s."
                .formatted(
                    at + 1, from > 0 ? "..." : "", before, text.substring(at, to), more, what)));
  }
}
