package proxfit.internal.table;

import java.io.Serializable;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import proxfit.internal.kernel.Seeds;

/** A seeded share of the rows that is kept from the fit. */
public record Holdout(double fraction, long seed) implements Serializable {
  public static final Holdout NONE = new Holdout(0, 0);

  boolean takes(int partition, long index) {
    return fraction > 0
        && (Seeds.mix(Seeds.mix(~seed, partition), index) >>> 11) * 0x1p-53 < fraction;
  }

  /** The held-out rows, or all the others. */
  public JavaRDD<Row> select(JavaRDD<Row> rows, boolean held) {
    return rows.mapPartitionsWithIndex(
        (partition, own) -> {
          long[] index = {0};
          return org.apache.commons.collections4.IteratorUtils.filteredIterator(
              own, row -> takes(partition, index[0]++) == held);
        },
        false);
  }
}
