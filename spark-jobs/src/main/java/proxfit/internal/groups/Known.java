package proxfit.internal.groups;

import java.io.Serializable;
import proxfit.internal.model.GroupRecord;

/** What is known of a group before its rows are fitted, as text. */
public record Known(String group, Kind kind, String text) implements Serializable {
  /** In place of a key, for a start that every group takes. */
  public static final String ALL = "";

  /** What the text is. */
  public enum Kind {
    /** Estimates by class and term. */
    START,
    /** Its line in the model that is being updated. */
    EARLIER,
    /** Its line from a checkpoint of this fit. */
    FINISHED,
    /** The line of either one's curvature. */
    CURVATURE
  }

  static Known ofLine(Kind kind, String line) {
    return new Known(GroupRecord.groupOf(line), kind, line);
  }
}
