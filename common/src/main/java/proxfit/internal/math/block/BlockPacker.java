package proxfit.internal.math.block;

import static java.util.Objects.requireNonNull;

import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.text.Faults;

/**
 * Streams a source of rows into blocks, holding one block at a time.
 *
 * @param <T> a row as the source gives it
 */
public abstract class BlockPacker<T> implements Iterator<Block> {
  private final Iterator<T> source;
  private @Nullable BlockBuilder builder;

  protected BlockPacker(Iterator<T> source) {
    this.source = source;
  }

  /** Adds the item's rows to {@link #builder}. */
  protected abstract void pack(T item);

  protected final BlockBuilder builder(int columns) {
    if (builder == null) {
      builder = new BlockBuilder(columns, 256);
    }
    requireSameWidth(builder.columns(), columns);
    return builder;
  }

  public static void requireSameWidth(int columns, int otherColumns) {
    if (columns != otherColumns) {
      throw new UnusableDataException(
          "Some rows have " + columns + " features and others " + otherColumns + ".");
    }
  }

  public static UnusableDataException nothingToFit() {
    return new UnusableDataException(
        "There is nothing to fit: the table has no rows, or all of its weights are zero.");
  }

  /** Whether a row with this weight takes part in the fit. Throws if it is no weight at all. */
  public static boolean counts(double weight) {
    if (!(weight >= 0 && Double.isFinite(weight))) {
      throw new UnusableDataException(
          "Weights must be finite and 0 or more, but one is " + weight + ".");
    }
    return weight > 0;
  }

  /**
   * A user's fold as it is stored: one higher, since 0 stands for none. Throws if it is no fold.
   */
  public static int fold(double number) {
    if (!(number >= 0 && number <= Setting.MAX_FOLDS && number == Math.rint(number))) {
      throw Faults.unusable(
          "Folds must be whole numbers from 0 to %s, but one is %s.", Setting.MAX_FOLDS, number);
    }
    return (int) number + 1;
  }

  @Override
  public final boolean hasNext() {
    while ((builder == null || !builder.isFull()) && source.hasNext()) {
      pack(source.next());
    }
    return builder != null && builder.rows() > 0;
  }

  @Override
  public final Block next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return requireNonNull(builder).build();
  }
}
