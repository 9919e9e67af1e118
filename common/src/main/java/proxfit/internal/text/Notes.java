package proxfit.internal.text;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a user is told about a table, each sentence once and in order. */
public final class Notes {
  /** A sentence, and whether it calls for action. */
  public record Note(String text, boolean warns) {}

  private final Set<Note> all = new LinkedHashSet<>();

  public void add(String text) {
    all.add(new Note(text, false));
  }

  public void warn(String text) {
    all.add(new Note(text, true));
  }

  public List<Note> list() {
    return List.copyOf(all);
  }
}
