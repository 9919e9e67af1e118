package proxfit.internal.model;

import java.util.Iterator;
import java.util.List;

/**
 * A line of JSON for each group or level, which starts with its key. There may be too many for one
 * JVM.
 */
public interface Lines extends Iterable<String> {
  /** The file's first line. It has their number, by which a truncated file is known. */
  String head();

  long count();

  /** In this JVM. */
  record Held(String head, List<String> lines) implements Lines {
    @Override
    public long count() {
      return lines.size();
    }

    @Override
    public Iterator<String> iterator() {
      return lines.iterator();
    }
  }
}
