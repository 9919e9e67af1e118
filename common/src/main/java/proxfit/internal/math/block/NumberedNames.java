package proxfit.internal.math.block;

import java.util.AbstractList;
import java.util.Objects;

/** Names such as x1, x2, … that take no memory, however many there are. */
public final class NumberedNames extends AbstractList<String> implements java.util.RandomAccess {
  private final String prefix;
  private final int first;
  private final int size;

  public NumberedNames(String prefix, int first, int size) {
    this.prefix = prefix;
    this.first = first;
    this.size = size;
  }

  @Override
  public String get(int index) {
    return prefix + (first + Objects.checkIndex(index, size));
  }

  @Override
  public int size() {
    return size;
  }
}
