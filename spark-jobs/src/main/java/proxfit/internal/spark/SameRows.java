package proxfit.internal.spark;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import proxfit.internal.text.Faults;

/**
 * Streams a partition, and fails at the end if it lacks the fingerprint that it had before. Spark
 * reads a lost partition again from its source.
 */
public class SameRows<T> implements Iterator<T> {
  private final Iterator<T> source;
  private final ToLongFunction<T> hash;
  private final int partition;
  private final long[] expected;
  private long fingerprint;
  private @Nullable T latest;

  /** The expected fingerprints are empty on the first reading. */
  public SameRows(Iterator<T> source, ToLongFunction<T> hash, int partition, long[] expected) {
    this.source = source;
    this.hash = hash;
    this.partition = partition;
    this.expected = expected;
  }

  @Override
  public boolean hasNext() {
    // Only now, because the task may have taken the hash while it read the element.
    fingerprint += latest == null ? 0 : hash.applyAsLong(latest);
    latest = null;
    if (source.hasNext()) {
      return true;
    }
    if (expected.length > 0 && expected[partition] != fingerprint) {
      throw Faults.unusable(
          "Partition %s gave other rows when Spark read it again, so the source changed during"
              + " the fit or is random; fit a stored copy.",
          partition);
    }
    return false;
  }

  @Override
  public T next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    T element = source.next();
    latest = element;
    return element;
  }

  /** Reads what is left, and returns the fingerprint. */
  public long finish() {
    while (hasNext()) {
      next();
    }
    return fingerprint;
  }
}
