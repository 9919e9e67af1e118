package proxfit.internal.model.question;

import java.io.Serializable;
import java.util.Iterator;
import java.util.Optional;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;

/** A table's raw rows, in this JVM or on executors. */
public interface RowSource {
  /** Of the table's own columns. */
  Schema schema();

  /** Whether these are a fit's rows, of which one with no label took no part. */
  boolean wereFitted();

  /** What one partition's rows add up to. It may read each only until it takes the next. */
  interface Summing<T> extends Serializable {
    T of(Iterator<RowCells> rows);
  }

  /** May reuse the first. */
  interface Merging<T> extends Serializable {
    T of(T first, T second);
  }

  /** Empty if there is no partition. */
  <T extends Serializable> Optional<T> sum(Summing<T> summing, Merging<T> merging);

  /** Rows in this JVM. */
  record InMemory(Schema schema, Iterable<RowCells> rows) implements RowSource {
    @Override
    public boolean wereFitted() {
      return false;
    }

    @Override
    public <T extends Serializable> Optional<T> sum(Summing<T> summing, Merging<T> merging) {
      return Optional.of(summing.of(rows.iterator()));
    }
  }
}
